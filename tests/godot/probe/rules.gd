@tool
extends RefCounted
## The part of the probe that gives a level its sound, corrects that, and converts its players.

var probe
var facts = {}


func _init(plugin):
	probe = plugin


func run():
	await open_level()
	await add_sound()
	await show_acoustics()
	await correct()
	await convert_players()
	return facts


func put(node, title, parent):
	node.name = title
	parent.add_child(node)
	node.owner = parent.owner if parent.owner else parent
	return node


func save(node, path):
	node.name = path.get_file().get_basename().capitalize()
	var packed = PackedScene.new()
	packed.pack(node)
	ResourceSaver.save(packed, path)
	node.free()


func open_level():
	var hero = CharacterBody3D.new()
	put(CollisionShape3D.new(), "Shape", hero).shape = CapsuleShape3D.new()
	put(Camera3D.new(), "Eyes", hero)
	save(hero, "res://hero.tscn")
	var made = Node3D.new()
	put(CharacterBody3D.new(), "Guard", made)
	put(load("res://hero.tscn").instantiate(), "Hero", made)
	for title in ["OilDrum", "Thing", "Street"]:
		var body = put(StaticBody3D.new() if title == "Street" else RigidBody3D.new(), title, made)
		put(CollisionShape3D.new(), "Shape", body).shape = BoxShape3D.new()
	var radio = put(AudioStreamPlayer3D.new(), "Radio", made)
	radio.unique_name_in_owner = true
	radio.unit_size = 4
	radio.position.x = 3
	radio.add_to_group("music", true)
	radio.finished.connect(put(Node3D.new(), "Aerial", radio).hide, CONNECT_PERSIST)
	made.ready.connect(radio.play, CONNECT_PERSIST)
	save(made, "res://town.tscn")
	EditorInterface.open_scene_from_path("res://town.tscn")
	await probe.frames(10)


func saved():
	EditorInterface.save_scene()
	return FileAccess.get_file_as_string("res://town.tscn")


func rows():
	var all = {}
	var top = probe.clangor.report.tree.get_root()
	for item in top.get_children() if top else []:
		var material = item.get_text(1).get_slice(",", int(item.get_range(1)))
		all[item.get_text(0)] = [material, item.get_text(3)]
	return all


func has_acoustics():
	return "acoustics=true" in FileAccess.get_file_as_string("res://project.godot")


## What is drawn, and whether the saved scene stays as it was, with the view on and then off.
func show_acoustics():
	var root = EditorInterface.get_edited_scene_root()
	var before = saved()
	var sound = add_unsaved(SoundNode.new(), root)
	facts.views = []
	for turn in 2:
		await probe.choose(probe.clangor.SHOW_ACOUSTICS)
		var shown = root.get_children(true).filter(func(own): return own is GeometryInstance3D)
		facts.views.append([shown.size(), saved() == before])
	sound.free()


func add_unsaved(node, parent):
	parent.add_child(node)
	node.position = Vector3(0, 0, -5)
	return node


func add_sound():
	facts.plain = saved()
	await probe.choose(probe.clangor.ADD_SOUND)
	facts.added = saved()
	facts.rows = [rows()]
	facts.acoustics = [has_acoustics()]
	await probe.undo()
	facts.acoustics.append(has_acoustics())
	facts.undone = saved()
	facts.rows.append(rows())
	await probe.undo(true)


func correct():
	var report = probe.clangor.report
	var find = func(): return report.tree.get_root().get_child(1)
	for preset in ["rubber", "glass"]:
		find.call().set_range(1, SoundMaterial.get_preset_names().find(preset))
		report.correct(find.call(), 1)
		await probe.frames(3)
	facts.rows.append(rows())
	facts.corrected = saved()
	report.tree.button_clicked.emit(find.call(), 1, 0, MOUSE_BUTTON_LEFT)
	facts.auditions = report.find_children("*", "AudioStreamPlayer", false, false)[0].playing
	await probe.undo()
	await probe.undo()
	facts.rows.append(rows())


func convert_players():
	facts.players = [saved()]
	EditorInterface.get_selection().clear()
	EditorInterface.get_selection().add_node(EditorInterface.get_edited_scene_root().get_node("Radio"))
	await probe.choose(probe.clangor.CONVERT_PLAYERS)
	facts.players.append(saved())
	for again in [false, true]:
		await probe.undo(again)
		facts.players.append(saved())
