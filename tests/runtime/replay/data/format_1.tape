tactus-recording 1
seed 0
anchor schedule
until 3000000
couplings def09be2fa67a0a8
observed 0
model 0 "top.receiver" 7 d9780d74a466b2b
model 1 "top.sender" 4 3e601302656c2219
model 2 "observers" 0 2a67d7552e039ea7
late 0 1000000:0 1 1100000:1
late 0 2000000:0 1 2200000:1
input 0 2900000:0 0 "*%00%00%00"
end 3
