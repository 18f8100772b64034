@tool
extends VBoxContainer
## The inspector's Audition button, with the waveform and the spectrum of what it last played.

const COLUMNS: int = 160
## The foot of the spectrum, in dB.
const FLOOR: float = -70.0

## Whether a click on the body in the 3D view strikes it. It stays as it is from node to node.
static var strikes_on_click: bool = false

var spectrum: PackedFloat32Array = []
var waveform: PackedFloat32Array = []
var _subject: Object
var _player: AudioStreamPlayer = AudioStreamPlayer.new()
var _plot: Control = Control.new()


## The `subject` is a SoundNode, a SoundMaterial or a FootstepSurface.
func _init(subject: Object) -> void:
	_subject = subject
	name = "Audition"
	var button: Button = Button.new()
	button.text = "Audition"
	button.icon = EditorInterface.get_editor_theme().get_icon("Play", "EditorIcons")
	button.pressed.connect(_play)
	_plot.custom_minimum_size.y = 150 * EditorInterface.get_editor_scale()
	_plot.visible = false
	_plot.draw.connect(_draw_plot)
	for child: Node in [button, _plot, _player]:
		add_child(child)
	if subject is SoundNode:
		button.tooltip_text = "Plays a knock on the body, as the scene will."
		var toggle: CheckButton = CheckButton.new()
		toggle.text = "Strike Where I Click"
		toggle.tooltip_text = "While this is on, a click on the body's mesh in the 3D view strikes it."
		toggle.button_pressed = strikes_on_click
		toggle.toggled.connect(func(is_on: bool) -> void: strikes_on_click = is_on)
		button.add_sibling(toggle)


## Strikes a SoundNode's body where a ray meets it, if clicks are to. Returns whether it did.
func strike(origin: Vector3, direction: Vector3) -> bool:
	if not (strikes_on_click and is_instance_valid(_subject) and _subject is SoundNode):
		return false
	var stream: AudioStreamWAV = (_subject as SoundNode).audition_at(origin, direction)
	_show(stream)
	return stream != null


func _play() -> void:
	var stream: AudioStreamWAV = _subject.call("audition")
	_show(stream)


func _show(stream: AudioStreamWAV) -> void:
	if stream == null:
		return
	_player.stream = stream
	_player.play()
	spectrum = SoundEngine.get_spectrum(stream, COLUMNS)
	var samples: PackedByteArray = stream.data
	waveform.resize(COLUMNS)
	waveform.fill(0.0)
	for at: int in range(0, samples.size(), 2):
		var column: int = floori(float(at) * COLUMNS / samples.size())
		waveform[column] = maxf(waveform[column], absi(samples.decode_s16(at)))
	var peak: float = Array(waveform).max()
	for column: int in COLUMNS:
		waveform[column] /= maxf(peak, 1.0)
	_plot.visible = true
	_plot.queue_redraw()


func _draw_plot() -> void:
	var area: Vector2 = _plot.size * Vector2(1.0, 0.5) - Vector2(0.0, 2.0)
	var width: float = area.x / COLUMNS
	var colour: Color = get_theme_color("accent_color", "Editor")
	for top: float in [0.0, area.y + 4.0]:
		_plot.draw_rect(Rect2(Vector2(0.0, top), area), get_theme_color("dark_color_2", "Editor"))
	for column: int in waveform.size():
		var swing: float = maxf(waveform[column] * area.y, 1.0)
		_plot.draw_rect(Rect2(column * width, (area.y - swing) / 2.0, width, swing), colour)
		var height: float = area.y * maxf(1.0 - spectrum[column] / FLOOR, 0.0) * 0.8
		var bar: Rect2 = Rect2(column * width, _plot.size.y - height, width, height)
		_plot.draw_rect(bar, Color.GOLDENROD)
	_caption("%.2f s" % _player.stream.get_length(), Vector2(area.x - 3.0, 0.0))
	for mark: Array in [[100.0, "100"], [1000.0, "1k"], [10000.0, "10k Hz"]]:
		var frequency: float = mark[0]
		var across: float = area.x * log(frequency / 40.0) / log(500.0)
		_plot.draw_rect(Rect2(across, area.y + 4.0, 1.0, area.y), Color(0.5, 0.5, 0.5, 0.5))
		_caption(str(mark[1]), Vector2(across - 2.0, area.y + 4.0))


## Writes `text` below and to the left of `corner`.
func _caption(text: String, corner: Vector2) -> void:
	var font: Font = get_theme_default_font()
	var height: int = roundi(11 * EditorInterface.get_editor_scale())
	var start: Vector2 = corner + Vector2(-200.0, height + 1.0)
	var colour: Color = get_theme_color("font_color", "Editor")
	_plot.draw_string(font, start, text, HORIZONTAL_ALIGNMENT_RIGHT, 200.0, height, colour)
