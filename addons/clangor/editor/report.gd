@tool
extends VBoxContainer
## The Sound Rules panel: what each body is given and why, to audition and to correct.

enum Column { BODY, MATERIAL, SURFACE, REASON }

const Edits = preload("edits.gd")
const LevelSound = preload("level_sound.gd")
const SILENT: String = "silent"
const WALKERS: String = "walker's default"
## A longer list is cut here, and the filter finds the rest.
const MOST_ROWS: int = 2000

var tree: Tree = Tree.new()
var _filter: LineEdit = LineEdit.new()
var _summary: Label = Label.new()
var _add_button: Button = Button.new()
var _player: AudioStreamPlayer = AudioStreamPlayer.new()
var _level_sound: LevelSound
var _is_stale: bool = true


func _init(level_sound: LevelSound) -> void:
	_level_sound = level_sound
	name = "Sound Rules"
	custom_minimum_size.y = 260 * EditorInterface.get_editor_scale()
	_add_button.text = "Add Sound to This Scene"
	_add_button.pressed.connect(level_sound.add_sound)
	_filter.placeholder_text = "Filter"
	_filter.clear_button_enabled = true
	_filter.custom_minimum_size.x = 200 * EditorInterface.get_editor_scale()
	_filter.text_changed.connect(mark_stale.unbind(1))
	_summary.size_flags_horizontal = SIZE_EXPAND_FILL
	_summary.text_overrun_behavior = TextServer.OVERRUN_TRIM_ELLIPSIS
	var bar: HBoxContainer = HBoxContainer.new()
	for child: Control in [_add_button, _summary, _filter]:
		bar.add_child(child)
	tree.auto_translate_mode = AUTO_TRANSLATE_MODE_DISABLED
	tree.size_flags_vertical = SIZE_EXPAND_FILL
	tree.hide_root = true
	tree.hide_folding = true
	tree.column_titles_visible = true
	tree.columns = Column.size()
	for column: int in Column.size():
		tree.set_column_title(column, str(["Body", "Material", "Surface", "Decided by"][column]))
		tree.set_column_title_alignment(column, HORIZONTAL_ALIGNMENT_LEFT)
		tree.set_column_clip_content(column, true)
		tree.set_column_expand_ratio(
			column, 2 if column in [Column.MATERIAL, Column.SURFACE] else 3
		)
	tree.item_edited.connect(func() -> void: correct(tree.get_edited(), tree.get_edited_column()))
	tree.button_clicked.connect(_audition.unbind(2))
	tree.item_selected.connect(_select)
	for child: Node in [bar, tree, _player]:
		add_child(child)


func _process(_delta: float) -> void:
	if _is_stale and is_visible_in_tree():
		_is_stale = false
		_refresh()


func mark_stale() -> void:
	_is_stale = true


## Makes the rules give what `item` now shows in `column`.
func correct(item: TreeItem, column: int) -> void:
	var row: Dictionary = item.get_metadata(Column.BODY)
	var rules: SoundRules = LevelSound.find_rules()
	var choice: String = item.get_text(column).get_slice(",", int(item.get_range(column)))
	var known: PackedStringArray = (
		SoundMaterial.get_preset_names() + FootstepSurface.get_preset_names()
	)
	if (
		rules == null
		or not is_instance_valid(row["body"])
		or not (choice in known or choice == SILENT)
	):
		mark_stale()
	elif column == Column.SURFACE:
		var material: SoundMaterial = row["material"]
		var values: Dictionary = {&"surface": choice, &"silent": false}
		if material and material.preset != "custom":
			values[&"material_preset"] = material.preset
		_level_sound.correct(rules, row, values)
	elif choice == SILENT:
		_level_sound.correct(rules, row, {&"silent": true})
	else:
		_level_sound.correct(
			rules, row, {&"material_preset": choice, &"material": null, &"silent": false}
		)


func _refresh() -> void:
	tree.clear()
	var rules: SoundRules = LevelSound.find_rules()
	_add_button.visible = rules == null
	_filter.visible = rules != null
	_summary.text = "One SoundRules node gives every body in a scene its sound."
	if rules == null:
		return
	var top: TreeItem = tree.create_item()
	var rows: Array[Dictionary] = rules.get_report()
	var listed: int = 0
	for row: Dictionary in rows.filter(_sounds) + rows.filter(_is_silent):
		var body: Node = row["body"]
		var material: SoundMaterial = row["material"]
		var path: NodePath = rules.get_parent().get_path_to(body)
		var part: String = " › %s" % row["part"] if row["part"] else ""
		var texts: Array[String] = [
			str(path.slice(-2)) + part,
			material.preset if material else SILENT,
			str(row["surface"]) if row["surface"] else WALKERS,
			str(row["reason"]),
		]
		if listed < MOST_ROWS and (not _filter.text or " ".join(texts).containsn(_filter.text)):
			_fill(tree.create_item(top), row, texts)
			listed += 1
	var count: String = "%d of %d bodies and floor parts." % [listed, rows.size()]
	_summary.text = " ".join(PackedStringArray([count]) + rules.get_warnings())
	_summary.tooltip_text = _summary.text
	_summary.mouse_filter = MOUSE_FILTER_PASS


func _is_silent(row: Dictionary) -> bool:
	return row["material"] == null


func _sounds(row: Dictionary) -> bool:
	return not _is_silent(row)


func _fill(item: TreeItem, row: Dictionary, texts: Array[String]) -> void:
	var body: Node = row["body"]
	item.set_metadata(Column.BODY, row)
	item.set_text(Column.BODY, texts[Column.BODY])
	var root: Node = EditorInterface.get_edited_scene_root()
	item.set_tooltip_text(Column.BODY, str(root.get_path_to(body)))
	item.set_icon(Column.BODY, get_theme_icon(body.get_class(), "EditorIcons"))
	item.set_text(Column.REASON, texts[Column.REASON])
	var materials: PackedStringArray = (
		SoundMaterial.get_preset_names() + PackedStringArray([SILENT])
	)
	_offer(item, Column.MATERIAL, materials, texts[Column.MATERIAL], row["own_voice"] == null)
	if row["is_floor"] or row["material"] != null:
		var surfaces: PackedStringArray = FootstepSurface.get_preset_names()
		_offer(item, Column.SURFACE, surfaces, texts[Column.SURFACE], row["own_surface"] == null)


func _offer(
	item: TreeItem, column: int, choices: PackedStringArray, chosen: String, is_free: bool
) -> void:
	if is_free:
		var all: PackedStringArray = choices.duplicate()
		if not chosen in all:
			# A comma or a colon would split an entry of the list.
			all.append(chosen.get_file().replace(",", " ").replace(":", " "))
		item.set_cell_mode(column, TreeItem.CELL_MODE_RANGE)
		item.set_text(column, ",".join(all))
		item.set_range(column, choices.find(chosen) if chosen in choices else choices.size())
		item.set_editable(column, true)
	else:
		item.set_text(column, chosen)
		item.set_tooltip_text(column, "This is set by a node under the body. Change it there.")
	var is_mute: bool = chosen in [SILENT, WALKERS]
	item.add_button(column, get_theme_icon("Play", "EditorIcons"), 0, is_mute, "Play this sound.")


func _audition(item: TreeItem, column: int) -> void:
	var row: Dictionary = item.get_metadata(Column.BODY)
	if column == Column.MATERIAL:
		var material: SoundMaterial = row["material"]
		_player.stream = material.audition()
	else:
		var surface: FootstepSurface = FootstepSurface.new()
		surface.preset = str(row["surface"])
		_player.stream = surface.audition()
		surface.free()
	_player.play()


func _select() -> void:
	var row: Dictionary = tree.get_selected().get_metadata(Column.BODY)
	if tree.get_selected_column() != Column.BODY or not is_instance_valid(row["body"]):
		return
	var node: Node = row["body"]
	while not Edits.is_editable(node) and node.owner:
		node = node.owner
	EditorInterface.get_selection().clear()
	EditorInterface.get_selection().add_node(node)
