tactus-recording 1
seed 0
anchor schedule
until 10000000
couplings e559bbdbec6cd233
observed 0
model 0 "model.sensor[0]" 8 a65d939c092841db
model 1 "model.sensor[1]" 8 a65d939c092841db
model 2 "model.filter" 29 efab9f6796853115
model 3 "observers" 0 2a67d7552e039ea7
discard 2 2510000:0
late 2 2010000:0 0 2510000:1
input 2 2640000:0 3 "=%00"
discard 2 4510000:0
late 2 4010000:0 0 4510000:1
input 2 4640000:0 3 "=%00"
discard 2 6510000:0
late 2 6010000:0 0 6510000:1
input 2 6640000:0 3 "=%00"
discard 2 8510000:0
late 2 8010000:0 0 8510000:1
input 2 8640000:0 3 "=%00"
end 12
