extends "res://stage.gd"
## Takes part in the stiffness experiment with a hand, rating each trial by its level.


func run():
	var experiment = load("res://stiffness/stiffness.tscn").instantiate()
	experiment.participant = '=1+1, "Zoë"'
	experiment.folder = "res://ratings"
	add(experiment)
	var bar = experiment.get_node("Bar")
	var hand = add(SoundHand.new(), bar.position + Vector3.UP * 0.2)
	facts.trials = []
	var pulses = []
	hand.felt.connect(func(amplitude, _duration): pulses.append(amplitude))
	await wait(0.5)
	# Without a strike, this does not count.
	experiment.rate(8)
	for trial in 28:
		var stiffness = bar.get_node("SoundNode").material.contact_stiffness
		var began = now()
		pulses.clear()
		await tap(hand, bar.global_position)
		facts.trials.append([began, stiffness, pulses.max()])
		var pad = experiment.get_node("Pads").get_child(experiment.LEVELS.find(stiffness))
		await tap(hand, pad.global_position)


func tap(hand, place):
	await glide(hand, place + Vector3.UP * 0.2, 0.4)
	await glide(hand, place + Vector3.UP * 0.04, 0.15)
	await glide(hand, place + Vector3.UP * 0.2, 0.15)
