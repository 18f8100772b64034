@tool
extends RefCounted
## The base of what changes the edited scene in steps that can be undone.

var _history: EditorUndoRedoManager


func _init(history: EditorUndoRedoManager) -> void:
	_history = history


func _begin(action: String) -> void:
	_history.create_action(action, UndoRedo.MERGE_DISABLE, EditorInterface.get_edited_scene_root())


func _add(node: Node, title: String, parent: Node) -> void:
	node.name = title
	_history.add_do_method(parent, "add_child", node, true)
	_history.add_do_method(node, "set_owner", EditorInterface.get_edited_scene_root())
	_history.add_do_reference(node)
	_history.add_undo_method(parent, "remove_child", node)


func _change(object: Object, property: StringName, value: Variant) -> void:
	_history.add_do_property(object, property, value)
	_history.add_undo_property(object, property, object.get(property))


func _tell(text: String) -> void:
	EditorInterface.get_editor_toaster().push_toast(text, EditorToaster.SEVERITY_WARNING)
