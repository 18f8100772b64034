// Wooden boards that run along Z.
shader_type spatial;

uniform vec3 colour : source_color = vec3(0.62, 0.43, 0.26);
uniform float width = 0.16;

varying vec3 place;

float hash(vec2 cell) {
	return fract(sin(dot(cell, vec2(12.9898, 78.233))) * 43758.5453);
}

void vertex() {
	place = (MODEL_MATRIX * vec4(VERTEX, 1.0)).xyz;
}

void fragment() {
	float across = place.x / width;
	float along = place.z / 1.8 + hash(vec2(floor(across), 1.0));
	float board = hash(floor(vec2(across, along)));
	float grain = sin(across * 40.0 + 3.0 * sin(along * 9.0 + board * 20.0));
	grain *= 1.0 - smoothstep(0.02, 0.08, fwidth(across));
	float joint = smoothstep(0.0, 0.02 + fwidth(across), min(fract(across), 1.0 - fract(across)));
	joint *= smoothstep(0.0, 0.002 + fwidth(along), min(fract(along), 1.0 - fract(along)));
	ALBEDO = colour * (0.8 + 0.35 * board + 0.04 * grain) * mix(0.55, 1.0, joint);
	ROUGHNESS = 0.6;
}
