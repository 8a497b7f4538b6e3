tactus-recording 1
seed 0
anchor schedule
until 400000000000
couplings 7d090296c2d7f696
observed 0
model 0 "building.scheduler" 2 453fef36d9e4a286
model 1 "building.floor0.controller" 12 aaf559697214671f
model 2 "building.floor0.control0" 199 c55b43d2bf3c6200
model 3 "building.floor0.room0" 117 2ceed0c632000c97
model 4 "building.floor0.control1" 199 c55b43d2bf3c6200
model 5 "building.floor0.room1" 117 2ceed0c632000c97
model 6 "building.floor0.control2" 198 296b3aaaa1510d2d
model 7 "building.floor0.room2" 121 d5aa1a1339a93bf8
model 8 "building.floor0.control3" 196 876a02a7b36abef3
model 9 "building.floor0.room3" 116 6481b1b6b274af4c
model 10 "building.floor0.control4" 197 1e309b70d51e728a
model 11 "building.floor0.room4" 118 f0d7bce1e2a3b7b0
model 12 "building.floor0.control5" 199 c55b43d2bf3c6200
model 13 "building.floor0.room5" 117 2ceed0c632000c97
model 14 "building.floor0.control6" 199 c55b43d2bf3c6200
model 15 "building.floor0.room6" 117 2ceed0c632000c97
model 16 "building.floor0.control7" 199 c55b43d2bf3c6200
model 17 "building.floor0.room7" 117 2ceed0c632000c97
model 18 "building.floor0.control8" 199 c55b43d2bf3c6200
model 19 "building.floor0.room8" 117 2ceed0c632000c97
model 20 "building.floor0.control9" 199 c55b43d2bf3c6200
model 21 "building.floor0.room9" 117 2ceed0c632000c97
model 22 "observers" 0 2a67d7552e039ea7
end 0
