extends "res://parts/exhibit.gd"
## Things to strike. R or a controller's A or X button drops every loose object again.
##
## With `-- --tour FILE.wav` it plays itself, records that and quits.

const DesktopHand = preload("res://addons/clangor/player/hand.gd")

var _homes: Dictionary[SoundBody, Transform3D] = {}

@onready var _hands: Array[DesktopHand] = [$Player/Left, $Player/Right]


func _ready() -> void:
	super()
	if not player.in_headset:
		player.head.rotation.x = -0.3
	for body: SoundBody in $Loose.get_children():
		_homes[body] = body.global_transform
	for hand: DesktopHand in _hands:
		hand.button_pressed.connect(_on_button_pressed)
	var arguments: PackedStringArray = OS.get_cmdline_user_args()
	if arguments.size() == 2 and arguments[0] == "--tour":
		_tour(arguments[1])


func _unhandled_key_input(event: InputEvent) -> void:
	var press: InputEventKey = event as InputEventKey
	if press.physical_keycode == KEY_R and press.pressed and not press.echo:
		_drop_all()


func _on_button_pressed(action: String) -> void:
	if action == "ax_button":
		_drop_all()


func _drop_all() -> void:
	for body: SoundBody in _homes:
		body.global_transform = _homes[body].translated(Vector3.UP * 0.25)
		for sound: SoundNode in body.find_children("*", "SoundNode", false, false):
			sound.uncrush()
		body.rotate_x(0.2)
		body.linear_velocity = Vector3.ZERO
		body.angular_velocity = Vector3.ZERO
		await _wait(0.22)


func _tour(path: String) -> void:
	if SoundEngine.start_recording(path) != OK:
		get_tree().quit(1)
		return
	await _wait(0.5)
	await _walk_to(Vector3(-1.9, 0.0, -0.7))
	for bar: int in [0, 2, 4, 7, 5]:
		await _strike($Xylophone.get_child(bar) as Node3D, _hands[bar % 2])
	await _walk_to(Vector3(-0.9, 0.0, -0.8))
	await _strike($Loose/Block as Node3D, _hands[1])
	player.head.rotation = Vector3.ZERO
	await _drop_all()
	await _wait(1.0)
	var crate: SoundBody = $Loose/Crate
	crate.apply_central_impulse(Vector3(0.0, 0.0, -2.4) * crate.mass)
	await _wait(1.2)
	var drone: Node3D = $Drone
	for corner: int in 9:
		var around: Vector3 = Vector3.LEFT.rotated(Vector3.UP, corner * TAU / 8.0) * 1.1
		await _walk_to((drone.global_position + around).slide(Vector3.UP))
	await _wait(0.5)
	SoundEngine.stop_recording()
	get_tree().quit()


func _strike(target: Node3D, hand: DesktopHand) -> void:
	player.head.look_at(target.global_position)
	await _wait(0.3)
	hand.strike()
	await _wait(0.6)


func _walk_to(place: Vector3) -> void:
	var tween: Tween = create_tween().set_process_mode(Tween.TWEEN_PROCESS_PHYSICS)
	tween.tween_property(player, "position", place, player.position.distance_to(place) / 1.3)
	await tween.finished


func _wait(seconds: float) -> void:
	await get_tree().create_timer(seconds, true, true).timeout
