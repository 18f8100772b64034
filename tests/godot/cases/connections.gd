extends "res://stage.gd"
## One burst of noise from 34.3 m ahead, every half second, by ever other ways.


func run():
	var listener = add(SoundListener.new())
	# With a listener in the scene, this one does not listen.
	add(Camera3D.new(), Vector3(0, 0, -34))
	var source = player(noise(0.05, false), Vector3(0, 0, -34.3))
	facts.finished = 0
	source.finished.connect(func(): facts.finished += 1)
	await wait(0.5)

	var connection = SoundConnection.new()
	connection.source = source
	connection.sink = listener
	connection.distance_decay = 0
	connection.doppler = 0
	add(connection)
	source.play()
	await wait(0.5)

	var relay = add(SoundNode.new(), Vector3(0, 0, -1))
	connection.sink = relay
	source.auto_connect = false
	source.volume_db = -6
	source.play()
	await wait(0.5)

	relay.free()
	source.play()
	await wait(0.5)
