extends "res://stage.gd"
## Runs a page's examples, which the test has made into page.gd, in a scene with all that they name.


func run():
	var page = Node3D.new()
	add(XRCamera3D.new(), Vector3.UP, add(XROrigin3D.new(), Vector3.ZERO, page))
	page.get_child(0).name = "XROrigin3D"
	body("RigidBody3D", ball(0.1), Vector3(0, 0.5, -1), "", page).name = "Bottle"
	body("StaticBody3D", box(Vector3(9, 1, 9)), Vector3.DOWN / 2, "", page).name = "Path"
	add(AudioStreamPlayer3D.new(), Vector3.ZERO, page).name = "Radio"
	page.get_node("Radio").stream = noise(0.5, true)
	page.set_script(load("res://page.gd"))
	add(page)
	await wait(1.0)
	facts.nodes = page.find_children("*", "", true, false).size()
