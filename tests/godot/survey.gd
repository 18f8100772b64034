extends RefCounted
## Describes Clangor's classes and objects as plain data. A later version may add keys to any
## dictionary, and has to keep all else. So hints, groups, order and tooltips are left out.


## The classes that users see, which are those with an icon.
static func classes():
	var icons = Array(DirAccess.get_files_at("res://addons/clangor/icons"))
	var drawings = icons.filter(func(file): return file.ends_with(".svg"))
	return drawings.map(func(file): return file.get_basename()).filter(ClassDB.class_exists)


static func godot_ancestor(type):
	while ClassDB.class_get_api_type(type) == ClassDB.API_EXTENSION:
		type = ClassDB.get_parent_class(type)
	return type


## Those of `members` that are not among the `inherited`.
static func own(members, inherited):
	var names = inherited.map(func(member): return member.name)
	return members.filter(func(member): return member.name not in names)


## The properties that Clangor gives `object`.
static func properties(object):
	var inherited = ClassDB.class_get_property_list(godot_ancestor(object.get_class()))
	return own(object.get_property_list(), inherited).filter(
		func(property):
			return (
				property.type not in [TYPE_NIL, TYPE_CALLABLE]
				and property.name != "script"
				and not property.name.begins_with("metadata/")
			)
	)


static func type_of(member):
	return str(member.class_name) if member.type == TYPE_OBJECT else type_string(member.type)


## With a key for each number of arguments that it takes, so that it may gain optional ones.
static func signature(method):
	var described = {"returns": type_of(method["return"])}
	var required = method.args.size() - method.default_args.size()
	for index in method.args.size():
		described["argument %d" % index] = type_of(method.args[index])
		if index >= required:
			described["default %d" % index] = plain(method.default_args[index - required], null)
	for count in range(required, method.args.size() + 1):
		described["takes %d" % count] = true
	if method.flags & METHOD_FLAG_STATIC:
		described["static"] = true
	return described


## The base, properties, methods and signals of the class `type`, each under a key of its own.
static func members(type):
	var base = godot_ancestor(type)
	var object = SoundEngine if type == "SoundEngine" else ClassDB.instantiate(type)
	var found = {type: base}
	for property in properties(object):
		var default = plain(object.get(property.name), null)
		found[type + "." + property.name] = [type_of(property), default]
	for method in own(ClassDB.class_get_method_list(type), ClassDB.class_get_method_list(base)):
		if not method.name.begins_with("_"):
			found["%s.%s()" % [type, method.name]] = signature(method)
	for event in own(ClassDB.class_get_signal_list(type), ClassDB.class_get_signal_list(base)):
		found["%s signal %s" % [type, event.name]] = event.args.map(type_of)
	if object is Node:
		object.free()
	return found


## The paths of the nodes under `top`, and the values of each that is Clangor's.
static func tree(top):
	var found = {"nodes": []}
	for node in top.find_children("*", "", true, false):
		if not node.is_queued_for_deletion() and is_stored(node, top):
			found.nodes.append(str(top.get_path_to(node)))
			if node.get_class() != godot_ancestor(node.get_class()):
				found[found.nodes[-1]] = values(node, top)
	found.nodes.sort()
	return found


## Whether `node` is part of the scene, and not of a display that Clangor draws.
static func is_stored(node, top):
	var parent = node.get_parent()
	return node == top or (node in parent.get_children() and is_stored(parent, top))


static func values(object, top):
	var found = {"class": object.get_class()}
	for property in properties(object):
		found[property.name] = plain(object.get(property.name), top)
	if object is Node3D:
		found.transform = plain(object.transform, top)
	return found


## `value` in a form that JSON can hold. A node becomes its path from `top`.
static func plain(value, top):
	var result = value
	if value is Node:
		result = str(top.get_path_to(value))
	elif value is Curve:
		result = [0.0, 0.25, 0.5, 0.75, 1.0].map(value.sample)
	elif value is Curve3D:
		result = plain(range(value.point_count).map(value.get_point_position), top)
	elif value is AudioStreamWAV:
		result = {"length": value.get_length(), "loop_mode": value.loop_mode}
	elif value is Object:
		result = values(value, top)
	elif value is Transform3D:
		result = plain([value.basis.x, value.basis.y, value.basis.z, value.origin], top)
	elif value is Vector2:
		result = [value.x, value.y]
	elif value is Vector3:
		result = [value.x, value.y, value.z]
	elif value is Color:
		result = [value.r, value.g, value.b, value.a]
	elif typeof(value) >= TYPE_ARRAY:
		result = Array(value).map(func(element): return plain(element, top))
	return result
