tactus-recording 1
seed 0
anchor schedule
until 1840000001
couplings 1e21c0db4eb14ac
observed a5f706a2d5f08fbd
model 0 "top.robot.sensor_controller" 57 a0328ce63bb428cd
model 1 "top.robot.movement_controller" 64 fa5a7ee204c1eb50
model 2 "top.track" 61 b8096948d0fb1968
model 3 "observers" 23 86397fb79cf4662e
end 0
