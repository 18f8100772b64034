extends "res://stage.gd"
## Gives the engine a stream whose decoding hangs until the case lets it go, and counts the ticks
## that pass meanwhile. Work that was done in the tick would hang the game for good.


class StuckStream:
	extends AudioStream

	var gate = Semaphore.new()

	func _get_length():
		return 0.001

	func _instantiate_playback():
		var playback = StuckPlayback.new()
		playback.gate = gate
		return playback


class StuckPlayback:
	extends AudioStreamPlayback

	var gate

	func _start(_from):
		pass

	func _is_playing():
		return true

	func _get_playback_position():
		return 0.0

	func _mix(_buffer, _rate_scale, _frames):
		gate.wait()
		gate.post()
		return 0


func run():
	var link = OscLink.new()
	link.folder = "res://scenes"
	add(link)
	await settle()
	var stream = StuckStream.new()
	var sound = add(SoundNode.new())
	sound.name = "Radio"
	sound.stream = stream
	match options.scene:
		"loop":
			sound.loop_length = 300
			sound.play()
		"response":
			add(SoundRoom.new()).impulse_response = stream
		"save":
			var sender = PacketPeerUDP.new()
			sender.connect_to_host("127.0.0.1", link.port)
			sender.put_packet(osc_message("/clangor/save", ["level"]))
			sender.put_packet(osc_message("/clangor/Radio/volume_db", [-6.0]))
	while SoundEngine.get_stats().pending == 0:
		await physics_frame
	await wait(0.3)
	facts.meanwhile = state(sound)
	stream.gate.post()
	await settle()
	facts.afterwards = state(sound)


func settle():
	while SoundEngine.get_stats().pending > 0:
		await physics_frame
	await wait(0.1)


func state(sound):
	var is_saved = FileAccess.file_exists("res://scenes/level.toml")
	return [SoundEngine.get_stats().pending, is_saved, int(sound.volume_db)]
