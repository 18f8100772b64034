extends XRController3D
## A hand of the player. On the desktop, its button reaches for what is under the crosshair, to
## strike it and, while held, to push it. Its key picks that up and lets it go, and F squeezes it.

const REACH: float = 2.5
const SPEED: float = 2.0
const HOLDING: float = 0.7

@export var button: MouseButton = MOUSE_BUTTON_LEFT
@export var key: Key = KEY_Q
## Where the hand waits, seen from the head.
@export var rest: Vector3 = Vector3(-0.28, -0.27, -0.55)

var _placed: bool = false
var _striking: bool = false
var _grabbing: bool = false
var _pushing: bool = false

@onready var _head: XRCamera3D = $"../Head"
@onready var _hand: SoundHand = $SoundHand
@onready var _ball: MeshInstance3D = $SoundHand/Mesh


func _unhandled_input(event: InputEvent) -> void:
	var click: InputEventMouseButton = event as InputEventMouseButton
	var press: InputEventKey = event as InputEventKey
	if click and click.button_index == button and click.pressed:
		strike()
		_pushing = true
	elif press and press.physical_keycode == key and press.pressed and not press.echo:
		grab_or_drop()


func strike() -> void:
	_striking = true


func grab_or_drop() -> void:
	_grabbing = _hand.grip == 0.0
	_hand.grip = 0.0


func _physics_process(delta: float) -> void:
	if get_viewport().use_xr:
		_show_tracked()
		return
	_pushing = _pushing and Input.is_mouse_button_pressed(button)
	var reaching: bool = _striking or _grabbing or _pushing
	var goal: Vector3 = _target() if reaching else _head.global_transform * rest
	global_position = global_position.move_toward(goal, SPEED * delta if _placed else INF)
	_placed = true
	if _hand.get_held_body() and _hand.grip > 0.0 and Input.is_physical_key_pressed(KEY_F):
		_hand.grip = move_toward(_hand.grip, 1.0, 0.4 * delta)
	if reaching and global_position.distance_to(goal) < 0.01:
		if _grabbing:
			_hand.grip = HOLDING
		_striking = false
		_grabbing = false
	elif not reaching and not _hand.get_held_body():
		_hand.grip = 0.0


## A bare hand has no controller to follow, so its ball goes to the palm.
func _show_tracked() -> void:
	var side: String = "left" if tracker == &"left_hand" else "right"
	var fingers: XRHandTracker = XRServer.get_tracker("/user/hand_tracker/" + side) as XRHandTracker
	var is_bare: bool = fingers != null and fingers.has_tracking_data and not get_has_tracking_data()
	_ball.visible = is_bare or get_has_tracking_data()
	_ball.position = Vector3.ZERO
	if is_bare:
		var palm: Transform3D = fingers.get_hand_joint_transform(XRHandTracker.HAND_JOINT_PALM)
		var space: Transform3D = get_parent_node_3d().global_transform * XRServer.get_reference_frame()
		_ball.global_position = space * (palm.origin * XRServer.world_scale)


func _target() -> Vector3:
	var from: Vector3 = _head.global_position
	var to: Vector3 = from - _head.global_basis.z * REACH
	var ray: PhysicsRayQueryParameters3D = PhysicsRayQueryParameters3D.create(from, to)
	var held: CollisionObject3D = _hand.get_held_body() as CollisionObject3D
	if held:
		ray.exclude = [held.get_rid()]
	var hit: Dictionary = get_world_3d().direct_space_state.intersect_ray(ray)
	if hit.is_empty():
		return to
	var place: Vector3 = hit["position"]
	var normal: Vector3 = hit["normal"]
	# To grab, the hand stops short; a strike follows through.
	var goal: Vector3 = place + normal * (_hand.radius + 0.02 if _grabbing else 0.0)
	if held:
		return goal - (held.global_position - global_position)
	# It comes in along the normal, and so does not brush what lies on the way.
	var aside: float = (global_position - goal).slide(normal).length()
	return goal + normal * minf(4.0 * aside, 0.2)
