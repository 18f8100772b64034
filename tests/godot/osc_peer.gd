extends RefCounted
## Talks to an OscLink over loopback.

var link = OscLink.new()
var socket = PacketPeerUDP.new()


## Adds a link for all that is under `level`, on `port`, which saves and loads in `folder`.
func _init(level, port, folder):
	socket.bind(0, "127.0.0.1")
	socket.set_dest_address("127.0.0.1", port)
	link.port = port
	link.send_port = socket.get_local_port()
	link.stage = level
	link.folder = folder
	level.get_parent().add_child(link)


## Sends an address and its arguments, with spaces between. Returns whether it was applied.
func send(line):
	var words = line.split(" ")
	var tags = ","
	var arguments = StreamPeerBuffer.new()
	arguments.big_endian = true
	for word in words.slice(1):
		tags += "f" if word.is_valid_float() else "s"
		if word.is_valid_float():
			arguments.put_float(word.to_float())
		else:
			arguments.put_data(padded(word))
	await link.get_tree().physics_frame
	await link.get_tree().physics_frame
	var before = link.get_stats()
	socket.put_packet(padded(words[0]) + padded(tags) + arguments.data_array)
	while link.get_stats().applied == before.applied and link.get_stats().refused == before.refused:
		OS.delay_msec(1)
		await link.get_tree().physics_frame
	return link.get_stats().applied > before.applied


func padded(text):
	var bytes = text.to_utf8_buffer()
	bytes.resize((bytes.size() + 4) & ~3)
	return bytes


## Adds the type tags of each message that has come back to `news`, by its address.
func receive(news):
	while socket.get_available_packet_count() > 0:
		var packet = socket.get_packet()
		var address = packet.get_string_from_ascii()
		news[address] = packet.slice(padded(address).size()).get_string_from_ascii()
