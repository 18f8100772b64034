extends "res://stage.gd"
## The base of the cases that play streams.


## A sine, or silence at 0 Hz, at the rate that most files have.
func tone(hertz, seconds = 1.0, looping = true):
	var stream = AudioStreamWAV.new()
	var samples = PackedByteArray()
	var count = int(44100 * seconds)
	# Godot reads the sample at loop_end too.
	var stored = count + int(looping)
	samples.resize(2 * stored)
	for index in stored:
		samples.encode_s16(2 * index, roundi(8192 * sin(TAU * hertz * index / 44100.0)))
	stream.format = AudioStreamWAV.FORMAT_16_BITS
	stream.mix_rate = 44100
	stream.data = samples
	stream.loop_mode = AudioStreamWAV.LOOP_FORWARD if looping else AudioStreamWAV.LOOP_DISABLED
	stream.loop_end = count
	return stream


## A stream of the class `type` that holds `clips`.
func compound(type, clips):
	var stream = ClassDB.instantiate(type)
	stream.set("clip_count" if type == "AudioStreamInteractive" else "stream_count", clips.size())
	for index in clips.size():
		match type:
			"AudioStreamPlaylist":
				stream.set_list_stream(index, clips[index])
			"AudioStreamSynchronized":
				stream.set_sync_stream(index, clips[index])
			"AudioStreamRandomizer":
				stream.add_stream(index, clips[index])
			"AudioStreamInteractive":
				stream.set_clip_stream(index, clips[index])
				stream.set_clip_name(index, "clip%d" % index)
	return stream


## A player of the class in `options.type`, 1 m ahead, which has not been started.
func radio(stream, parent = scene):
	var node = ClassDB.instantiate(options.get("type", "SoundNode"))
	node.stream = stream
	return add(node, Vector3.FORWARD, parent)


## Notes the time under `facts.marks`.
func mark(key):
	facts.get_or_add("marks", {})[key] = now()
