extends SoundNode
## A chord that hums for ever, made when the scene starts. It is rich in overtones, which are what
## the ears find a direction by.

const RATE: int = 32000
const SECONDS: int = 2
## Whole numbers of cycles fit the loop, and the near pairs beat slowly.
const NOTES: Array[float] = [110.0, 110.5, 165.0, 220.5, 277.0]
const TABLE_SIZE: int = 2048


func _ready() -> void:
	var table: PackedFloat32Array = _one_cycle()
	var samples: PackedByteArray = PackedByteArray()
	samples.resize(2 * RATE * SECONDS)
	for index: int in RATE * SECONDS:
		var sum: float = 0.0
		for note: float in NOTES:
			sum += table[int(note * (index + 7.0 * note) * TABLE_SIZE / RATE) % TABLE_SIZE]
		samples.encode_s16(2 * index, int(3500.0 * sum))
	var loop: AudioStreamWAV = AudioStreamWAV.new()
	loop.format = AudioStreamWAV.FORMAT_16_BITS
	loop.mix_rate = RATE
	# Godot reads the sample at loop_end too.
	loop.data = samples + samples.slice(0, 2)
	loop.loop_mode = AudioStreamWAV.LOOP_FORWARD
	loop.loop_end = RATE * SECONDS
	stream = loop
	play()


func _one_cycle() -> PackedFloat32Array:
	var table: PackedFloat32Array = PackedFloat32Array()
	table.resize(TABLE_SIZE)
	for harmonic: int in range(1, 28):
		for index: int in TABLE_SIZE:
			table[index] += sin(TAU * harmonic * index / TABLE_SIZE) / pow(harmonic, 1.5)
	return table
