extends "res://headset.gd"
## Monado's simulated fingers open, point and make a fist.


func run():
	facts.gestures = []
	facts.flexion = []
	for curls in [[0, 0, 0, 0, 0], [1, 1, 1, 0, 0], [1, 1, 1, 1, 1]]:
		set_curls("right", curls)
		set_hand("right", Vector3(0.3, 1.5, -0.4), Vector3.ZERO, curls[3])
		await wait(0.5)
		facts.gestures.append(hands.right.get_gesture())
		facts.flexion.append(Array(hands.right.get_flexion()))
