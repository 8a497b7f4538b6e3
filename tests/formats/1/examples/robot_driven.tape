tactus-recording 1
seed 0
anchor schedule
until 497313604
couplings a7fa6a534123589f
observed 58493246509c19e
model 0 "top.robot.sensor_controller" 12 27f35855887a5557
model 1 "top.robot.movement_controller" 11 e135aa4d3ad8355a
model 2 "observers" 4 8986356086930e02
input 0 0:0 0 "%00"
input 0 90195650:0 1 "%01"
input 0 293075350:0 1 "%00"
input 0 497313603:0 0 "%01"
end 4
