extends "res://parts/exhibit.gd"
## A stage to share (Wozniewski, section 8.6). The form on the desktop and the pieglass both fill in
## the address and the key, and so do `-- --name N --address A --key K`.

## What the pieglass can type, ring by ring.
const LETTERS: Array[String] = ["012345678", "9.-:", "abcdefghi", "jklmnopqr", "stuvwxyz"]

var _news: String = "Not connected"

@onready var link: Telepresence = $Telepresence
@onready var _status: Label3D = $Sign/Tally
@onready var _name: LineEdit = $Form/Rows/Name
@onready var _address: LineEdit = $Form/Rows/Address
@onready var _key: LineEdit = $Form/Rows/Key


func _ready() -> void:
	super()
	_name.text = argument("--name", link.player_name)
	_address.text = argument("--address", link.address)
	_key.text = argument("--key", "")
	var session: PieMenu = offer_ring("Session")
	var commands: Dictionary[String, Callable] = {
		"Host": _host, "Join": _join, "Microphone": _switch_microphone, "Leave": link.leave
	}
	for label: String in commands:
		offer(label, commands[label], session)
		($Form/Rows.get_node(label) as Button).pressed.connect(commands[label])
	for field: LineEdit in [_address, _key]:
		_offer_typing(field, offer_ring(field.name, session))
	for field: LineEdit in [_name, _address, _key]:
		field.text_submitted.connect(field.release_focus.unbind(1))
	link.joined.connect(_on_joined)
	link.left.connect(func(reason: String) -> void: _news = "Left: " + reason)


func _process(_delta: float) -> void:
	var microphone: String = "on" if link.microphone else "off"
	var figures: Array = [_news, link.get_peers().size(), microphone, _address.text, _key.text]
	_status.text = "%s  ·  %d here  ·  microphone %s\nAddress %s  ·  key %s" % figures
	# Keys that are typed into the form must not walk.
	player.set_physics_process(get_viewport().gui_get_focus_owner() == null)


func _unhandled_input(event: InputEvent) -> void:
	super(event)
	if event is InputEventMouseButton or event.is_action("ui_cancel"):
		get_viewport().gui_release_focus()


func _offer_typing(field: LineEdit, ring: PieMenu) -> void:
	offer("Rub out", func() -> void: _retype(field, field.text.left(-1)), ring)
	for letters: String in LETTERS:
		var inner: PieMenu = offer_ring("%s … %s" % [letters[0], letters[-1]], ring)
		for letter: String in letters:
			offer(letter, func() -> void: _retype(field, field.text + letter), inner)


func _retype(field: LineEdit, text: String) -> void:
	field.text = text
	player.pieglass.report(text)


func _prepare() -> void:
	link.leave()
	link.player_name = _name.text
	link.address = _address.text.strip_edges()
	link.key = _key.text.strip_edges()
	get_viewport().gui_release_focus()


func _host() -> void:
	_prepare()
	_news = "Hosting" if link.host() == OK else "Cannot host: is port %d in use?" % link.port
	_key.text = link.key


func _join() -> void:
	_prepare()
	_news = "Joining" if link.join() == OK else "Cannot join: give the host's address and key"


func _switch_microphone() -> void:
	link.microphone = not link.microphone


func _on_joined() -> void:
	_news = "Connected"
	# A guest stands beside the host, and not inside them.
	if link.get_peer_id() != 1:
		player.position.x = randf_range(0.8, 2.0)
