extends SoundNode
## Makes the can look as crushed as it sounds.

@onready var _mesh: MeshInstance3D = $"../Mesh"


func _process(_delta: float) -> void:
	var progress: float = get_crush_progress()
	_mesh.scale = Vector3(1.0 + 0.2 * progress, 1.0, 1.0 - 0.75 * progress)
