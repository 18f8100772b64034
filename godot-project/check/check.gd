extends "res://parts/exhibit.gd"
## Shows `SoundEngine.get_report()`. The button plays a busy scene for ten seconds, and says whether
## this machine kept up. The result and the report go to the log and to a file.

const FILE: String = "user://clangor-report.txt"
const SECONDS: float = 10.0
## A longer report is made smaller, to fit the panel.
const LINES: float = 19.0
const BARS: int = 32
## With more of a core than this, a busier moment would drop out.
const HEAVY_LOAD: float = 0.7

var result: String = "Press Space or the trigger for a test of ten seconds."

var _bars: Array[SoundBody] = []
var _since_shown: float = INF

@onready var _details: Label3D = $Sign/Details


func _ready() -> void:
	super()
	acted.connect(run_test)
	offer("Test", run_test)


func _process(delta: float) -> void:
	_since_shown += delta
	if _since_shown > 0.5:
		_since_shown = 0.0
		board.text = result
		_details.text = SoundEngine.get_report()
		_details.scale = Vector3.ONE * minf(1.0, LINES / (_details.text.count("\n") + 1.0))


func run_test() -> void:
	if _bars:
		return
	for index: int in BARS:
		_bars.append(_add_bar(index))
	var before: Dictionary = SoundEngine.get_stats()
	var started: int = Time.get_ticks_msec()
	var frames: int = Engine.get_process_frames()
	var elapsed: float = 0.0
	var peak_load: float = 0.0
	var peak_voices: int = 0
	while elapsed < SECONDS:
		await get_tree().physics_frame
		if not is_inside_tree():
			return
		elapsed += get_physics_process_delta_time()
		result = "Testing: %d" % ceili(SECONDS - elapsed)
		var stats: Dictionary = SoundEngine.get_stats()
		peak_load = max(peak_load, stats["load"])
		peak_voices = max(peak_voices, stats["voices"])
		var tick: int = Engine.get_physics_frames()
		if tick % 3 == 0:
			_bars[(tick / 3) % BARS].linear_velocity = Vector3.UP * 2.5
	var frame_rate: float = (
		1000.0 * (Engine.get_process_frames() - frames) / maxi(Time.get_ticks_msec() - started, 1)
	)
	for bar: SoundBody in _bars:
		bar.queue_free()
	_bars.clear()
	_conclude(before, peak_load, "%d voices, %.0f frames a second" % [peak_voices, frame_rate])


func _conclude(before: Dictionary, peak_load: float, pace: String) -> void:
	var after: Dictionary = SoundEngine.get_stats()
	var underruns: int = after["underruns"] - before["underruns"]
	var dropped: int = after["dropped"] - before["dropped"]
	var verdict: String = "Sound kept up."
	if underruns > 0:
		verdict = "Sound dropped out. Try a larger clangor/device_buffer."
	elif peak_load > HEAVY_LOAD:
		verdict = "Sound only just kept up. Try a lower clangor/max_voices."
	elif after["output"] != "device":
		verdict = "The speed is enough. Dropouts are counted only on Clangor's own device."
	result = (
		"%s\nPeak load %.0f%%, %d dropouts, %d sounds dropped\n%s"
		% [verdict, 100.0 * peak_load, underruns, dropped, pace]
	)
	var text: String = "%s\n\n%s" % [result, SoundEngine.get_report()]
	print(text)
	var file: FileAccess = FileAccess.open(FILE, FileAccess.WRITE)
	if file and file.store_line(text):
		print("This is saved in ", file.get_path_absolute())
	say(result)


func _add_bar(index: int) -> SoundBody:
	var box: BoxShape3D = BoxShape3D.new()
	box.size = Vector3(0.2 + 0.01 * index, 0.02, 0.05)
	var collision: CollisionShape3D = CollisionShape3D.new()
	collision.shape = box
	var mesh: BoxMesh = BoxMesh.new()
	mesh.size = box.size
	var look: MeshInstance3D = MeshInstance3D.new()
	look.mesh = mesh
	var sound: SoundNode = SoundNode.new()
	sound.material = SoundMaterial.from_preset("metal" if index % 2 else "wood")
	sound.volume_db = -12.0
	var bar: SoundBody = SoundBody.new()
	for part: Node in [collision, look, sound]:
		bar.add_child(part)
	bar.position = Vector3(0.0, 0.02, -4.0).rotated(Vector3.UP, TAU * index / BARS)
	add_child(bar)
	return bar
