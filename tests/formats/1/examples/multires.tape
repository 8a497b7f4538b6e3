tactus-recording 1
seed 0
anchor schedule
until 100000001
couplings 2303e73be385c9bd
observed 0
model 0 "multires.client" 15 51ba5adf7dfe1a8e
model 1 "multires.server" 33 deac1f7456573311
model 2 "multires.processor0" 18 c31b55e0ad1ff907
model 3 "multires.processor1" 12 8a0b2efaab7b08b0
model 4 "multires.processor2" 16 557b46b824e4c0d8
model 5 "observers" 0 2a67d7552e039ea7
input 2 4485808:0 2 "=!%D1%DA%8F%D1%19%19@"
input 3 20000000:0 2 ""
input 4 20000000:0 2 ""
input 2 31261007:0 2 "=!%D1%DA%8F%D1%19%19@"
input 4 32371270:0 2 "=%D6%DE9%B5%A7!%19@"
input 3 40000000:0 2 ""
input 4 55744995:0 2 "=%D6%DE9%B5%A7!%19@"
input 2 60000000:0 2 ""
input 3 60000000:0 2 ""
input 2 68365974:0 2 "=!%D1%DA%8F%D1%19%19@"
input 3 80000000:0 2 ""
input 4 80000000:0 2 ""
input 2 96398290:0 2 "=!%D1%DA%8F%D1%19%19@"
input 3 99379521:0 2 "=%D1w%F6%BC%F0%1F%19@"
input 4 99702527:0 2 "=%D6%DE9%B5%A7!%19@"
end 15
