@tool
extends EditorExportPlugin
## Solves the meshes of the bodies in each exported scene, and adds their modes to the game's pack.

## The extension looks for them here.
const FOLDER: String = "res://addons/clangor/modes"

var _added: Dictionary[String, bool] = {}
## Whether any scene has a SoundRules node, under which a prop of any other may be spawned.
var _uses_rules: bool = false


func _get_name() -> String:
	return "Clangor"


func _export_begin(
	_features: PackedStringArray, _is_debug: bool, _path: String, _flags: int
) -> void:
	_added.clear()
	_uses_rules = _has_rules(EditorInterface.get_resource_filesystem().get_filesystem())


func _export_file(path: String, type: String, _features: PackedStringArray) -> void:
	var packed: PackedScene = load(path) if type == "PackedScene" else null
	if packed == null or not (_uses_rules or _has_class(packed, "SoundNode")):
		return
	# Its bodies need a place in a world, and are not to meet those of the scene that is open.
	var stage: SubViewport = SubViewport.new()
	stage.own_world_3d = true
	stage.process_mode = Node.PROCESS_MODE_DISABLED
	stage.add_child(packed.instantiate())
	if _uses_rules:
		stage.add_child(SoundRules.new())
	EditorInterface.get_base_control().add_child(stage)
	for sound: Node3D in stage.find_children("*", "SoundNode", true, false):
		_add(SoundEngine._bake_modes(sound, null))
	for rules: SoundRules in stage.find_children("*", "SoundRules", true, false):
		for row: Dictionary in rules.get_report():
			var body: Node3D = row.body
			var material: SoundMaterial = row.material
			if material and row.own_voice == null and row.part == "":
				_add(SoundEngine._bake_modes(body, material))
	stage.free()


func _add(files: Dictionary) -> void:
	for file: String in files:
		if not _added.has(file):
			_added[file] = true
			var bytes: PackedByteArray = files[file]
			add_file(FOLDER.path_join(file), bytes, false)


func _has_rules(folder: EditorFileSystemDirectory) -> bool:
	for index: int in folder.get_file_count():
		var path: String = folder.get_file_path(index)
		var is_saved_scene: bool = path.get_extension() in ["tscn", "scn"]
		var packed: PackedScene = load(path) if is_saved_scene else null
		if packed and _has_class(packed, "SoundRules"):
			return true
	for index: int in folder.get_subdir_count():
		if _has_rules(folder.get_subdir(index)):
			return true
	return false


func _has_class(packed: PackedScene, type: StringName) -> bool:
	var state: SceneState = packed.get_state()
	for index: int in state.get_node_count():
		var inner: PackedScene = state.get_node_instance(index)
		if state.get_node_type(index) == type or (inner and _has_class(inner, type)):
			return true
	return false
