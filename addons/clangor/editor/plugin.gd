@tool
extends EditorPlugin
## All that Clangor adds to the editor. The extension starts it.

const AcousticsView = preload("acoustics_view.gd")
const Audition = preload("audition.gd")
const Baking = preload("baking.gd")
const Conversion = preload("conversion.gd")
const Edits = preload("edits.gd")
const Gizmos = preload("gizmos.gd")
const Graph = preload("graph.gd")
const LevelSound = preload("level_sound.gd")
const Report = preload("report.gd")
const ADD_SOUND: String = "Add Sound to This Scene"
const CONVERT_PLAYERS: String = "Convert Players"
## The rules' warnings and the acoustics take in the whole level, so they wait so many seconds.
const PAUSE: float = 0.7
const GIVE_SOUND: String = "Give the Selected Bodies a SoundNode"
const SHOW_ACOUSTICS: String = "Show or Hide Acoustics"

var edits: Edits = Edits.new(get_undo_redo())
var graph: Graph
var report: Report
var acoustics: AcousticsView = AcousticsView.new()
var _baking: Baking = Baking.new()
var _conversion: Conversion = Conversion.new(get_undo_redo())
var _level_sound: LevelSound = LevelSound.new(get_undo_redo())
var _commands: Dictionary[String, Callable] = {
	ADD_SOUND: _add_sound,
	CONVERT_PLAYERS: _conversion.convert_selected,
	GIVE_SOUND: edits.give_sound,
	SHOW_ACOUSTICS: acoustics.toggle,
}
var _gizmos: Gizmos = Gizmos.new(get_undo_redo())
var _inspector: Inspector = Inspector.new()
var _pause: Timer = Timer.new()
var _is_stale: bool = true
var _watched: Array = []


class Inspector:
	extends EditorInspectorPlugin

	## That of the SoundNode that is being edited, if it voices a body.
	var of_node: Audition

	func _can_handle(object: Object) -> bool:
		return object is SoundMaterial or object is FootstepSurface or _voices_body(object)

	func _parse_begin(object: Object) -> void:
		var edited: Object = EditorInterface.get_inspector().get_edited_object()
		# A material that is opened within its node is heard on that node's body.
		var is_within: bool = _voices_body(edited) and edited.get("material") == object
		var audition: Audition = Audition.new(edited if is_within else object)
		if object is SoundNode:
			of_node = audition
		add_custom_control(audition)

	func _voices_body(object: Object) -> bool:
		return object is SoundNode and (object as SoundNode).is_voicing_body()


func _enter_tree() -> void:
	name = "Clangor"
	graph = Graph.new(edits)
	add_control_to_bottom_panel(graph, "Sound Graph")
	report = Report.new(_level_sound)
	add_control_to_bottom_panel(report, "Sound Rules")
	_pause.one_shot = true
	_pause.timeout.connect(_check_rules)
	add_child(_pause)
	add_node_3d_gizmo_plugin(_gizmos)
	add_inspector_plugin(_inspector)
	add_export_plugin(_baking)
	set_input_event_forwarding_always_enabled()
	for title: String in _commands:
		add_tool_menu_item(title, _commands[title])
		EditorInterface.get_command_palette().add_command(title, _key_of(title), _commands[title])
	get_undo_redo().version_changed.connect(_mark_stale)
	get_undo_redo().history_changed.connect(_mark_stale)
	EditorInterface.get_inspector().property_edited.connect(_mark_stale.unbind(1))


func _exit_tree() -> void:
	if acoustics.is_shown:
		acoustics.toggle()
	for title: String in _commands:
		EditorInterface.get_command_palette().remove_command(_key_of(title))
		remove_tool_menu_item(title)
	remove_export_plugin(_baking)
	remove_inspector_plugin(_inspector)
	remove_node_3d_gizmo_plugin(_gizmos)
	for panel: Control in [graph, report]:
		remove_control_from_bottom_panel(panel)
		panel.free()


func _forward_3d_gui_input(camera: Camera3D, event: InputEvent) -> int:
	var click: InputEventMouseButton = event as InputEventMouseButton
	var is_click: bool = click and click.pressed and click.button_index == MOUSE_BUTTON_LEFT
	if not (is_click and is_instance_valid(_inspector.of_node)):
		return AFTER_GUI_INPUT_PASS
	var has_struck: bool = _inspector.of_node.strike(
		camera.project_ray_origin(click.position), camera.project_ray_normal(click.position)
	)
	return AFTER_GUI_INPUT_STOP if has_struck else AFTER_GUI_INPUT_PASS


## A gizmo or a warning can depend on other nodes than its own, so all are brought up to date.
func _process(_delta: float) -> void:
	var watched: Array = [EditorInterface.get_edited_scene_root()]
	for node: Node in EditorInterface.get_selection().get_selected_nodes():
		watched.append(node.get("global_transform"))
	if not _is_stale and watched == _watched:
		return
	if _is_stale or _watched.is_empty() or watched[0] != _watched[0]:
		report.mark_stale()
		_pause.start(PAUSE)
	elif acoustics.is_shown:
		_pause.start(PAUSE)
	_is_stale = false
	_watched = watched
	_gizmos.connections = Edits.find(["SoundConnection"])
	for node: Node in Edits.find(Gizmos.CLASSES):
		(node as Node3D).update_gizmos()
	for node: Node in Edits.find(["SoundNode", "SoundConnection", "FootstepSurface"]):
		node.update_configuration_warnings()
	graph.refresh()


func _mark_stale() -> void:
	_is_stale = true


func _key_of(title: String) -> String:
	return "clangor/" + title.get_slice(" ", 0).to_lower()


func _add_sound() -> void:
	_level_sound.add_sound()
	make_bottom_panel_item_visible(report)


func _check_rules() -> void:
	if acoustics.is_shown:
		acoustics.redraw()
	for rules: Node in Edits.find(["SoundRules"]):
		rules.update_configuration_warnings()
