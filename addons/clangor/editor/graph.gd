@tool
extends GraphEdit
## The scene's sound nodes and listeners as boxes, joined by dragging (Wozniewski, section 6.4.3).

const Edits = preload("edits.gd")
const Gizmos = preload("gizmos.gd")
const HINT: String = "Drag from Out to In to connect, and off In to part. Click a wire to edit it."
const CELL: Vector2 = Vector2(290, 115)
const ROWS: int = 6

var _edits: Edits
var _moves: Array[Array] = []
var _hint: Label = Label.new()


func _init(edits: Edits) -> void:
	_edits = edits
	name = "SoundGraph"
	custom_minimum_size.y = 300 * EditorInterface.get_editor_scale()
	right_disconnects = true
	minimap_enabled = false
	show_arrange_button = false
	show_grid_buttons = false
	get_menu_hbox().add_child(_hint)
	connection_request.connect(_on_wire.bind(_edits.join))
	disconnection_request.connect(_on_wire.bind(_edits.part))
	node_selected.connect(_on_selected)
	end_node_move.connect(_on_moves_ended)
	visibility_changed.connect(refresh)


## A click on a wire opens its connection in the inspector.
func _gui_input(event: InputEvent) -> void:
	var click: InputEventMouseButton = event as InputEventMouseButton
	if click and click.pressed and click.button_index == MOUSE_BUTTON_LEFT:
		var wire: Dictionary = get_closest_connection_at_point(click.position, 8.0)
		for line: SoundConnection in Edits.find(["SoundConnection"]):
			if [_key(line.source), _key(line.sink)] == [wire.get("from_node"), wire.get("to_node")]:
				_select(line)


func box_of(node: Node) -> GraphNode:
	return get_node_or_null(NodePath(_key(node))) as GraphNode


func refresh() -> void:
	if not is_visible_in_tree():
		return
	var nodes: Array[Node] = Edits.find(["SoundNode", "SoundListener"])
	var lines: Array[Node] = Edits.find(["SoundConnection"])
	_hint.text = HINT if nodes else "This scene has no SoundNode yet."
	clear_connections()
	for box: Node in get_children():
		if box is GraphNode and _node(box.name) not in nodes:
			box.free()
	var sinks: Array = lines.map(func(line: SoundConnection) -> Node: return line.sink)
	var kinds: Array[Array] = [[], [], []]
	for node: Node in nodes:
		kinds[2 if node is SoundListener else int(node in sinks)].append(node)
	var column: int = 0
	for kind: Array in kinds:
		for index: int in kind.size():
			var cell: Vector2 = Vector2(column + floori(float(index) / ROWS), index % ROWS)
			var node: Node = kind[index]
			_show(node, (cell * CELL + Vector2(20, 60)) * EditorInterface.get_editor_scale())
		column += ceili(float(kind.size()) / ROWS)
	for line: SoundConnection in lines:
		if line.source in nodes and line.sink in nodes:
			connect_node(_key(line.source), 0, _key(line.sink), 0)


func _show(node: Node, spare_place: Vector2) -> void:
	var box: GraphNode = box_of(node)
	if box == null:
		box = _make_box(node)
		while get_children().any(_lies_at.bind(spare_place)):
			spare_place.y += CELL.y * EditorInterface.get_editor_scale()
		box.position_offset = spare_place
	box.position_offset = node.get_meta(Edits.PLACE, box.position_offset)
	box.title = Edits.title_of(node)
	var sound: SoundNode = node as SoundNode
	if sound:
		var heard: CheckBox = box.get_child(1)
		heard.set_pressed_no_signal(sound.auto_connect)
		heard.disabled = not Edits.is_editable(node)
		var middle: Label = box.get_child(0).get_child(1)
		middle.text = sound.effect.kind.capitalize() if sound.effect else ""


func _lies_at(box: Node, place: Vector2) -> bool:
	return box is GraphNode and (box as GraphNode).position_offset == place


func _make_box(node: Node) -> GraphNode:
	var box: GraphNode = GraphNode.new()
	var row: HBoxContainer = HBoxContainer.new()
	box.name = _key(node)
	box.auto_translate_mode = Node.AUTO_TRANSLATE_MODE_DISABLED
	box.add_child(row)
	for text: String in ["In", "", "Out"] if node is SoundNode else ["In", "Listener"]:
		var label: Label = Label.new()
		label.text = text
		row.add_child(label)
	var middle: Label = row.get_child(1)
	middle.size_flags_horizontal = Control.SIZE_EXPAND_FILL
	middle.horizontal_alignment = HORIZONTAL_ALIGNMENT_CENTER
	middle.modulate.a = 0.6
	box.set_slot(0, true, 0, Gizmos.SENSITIVITY, node is SoundNode, 0, Gizmos.RADIATION)
	var sound: SoundNode = node as SoundNode
	if sound:
		var heard: CheckBox = CheckBox.new()
		heard.text = "To every listener"
		heard.toggled.connect(func(on: bool) -> void: _edits.set_auto_connect(sound, on))
		box.add_child(heard)
	box.dragged.connect(func(from: Vector2, to: Vector2) -> void: _moves.append([node, from, to]))
	add_child(box)
	return box


func _key(node: Node) -> StringName:
	return str(node.get_instance_id()) if node else ""


func _node(key: StringName) -> Node:
	return instance_from_id(key.to_int()) as Node


func _on_wire(from: StringName, _out: int, to: StringName, _into: int, change: Callable) -> void:
	change.call(_node(from), _node(to))
	refresh()


func _on_selected(box: Node) -> void:
	_select(_node(box.name))


func _select(node: Node) -> void:
	if node and Edits.is_editable(node):
		EditorInterface.get_selection().clear()
		EditorInterface.get_selection().add_node(node)


func _on_moves_ended() -> void:
	if not _moves.is_empty():
		_edits.place(_moves)
		_moves = []
