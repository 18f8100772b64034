// Ground of any kind, as blotches of two colours.
shader_type spatial;

uniform vec3 colour : source_color;
// Blotches to a metre, across and along.
uniform vec2 grain = vec2(20.0);
uniform float contrast = 0.3;

varying vec3 place;

float blotch(vec2 cell) {
	return fract(sin(cell.x * 41.3 + cell.y * 289.1) * 4517.7);
}

float mottle(vec2 at) {
	vec2 cell = floor(at);
	vec2 share = smoothstep(0.0, 1.0, fract(at));
	float near = mix(blotch(cell), blotch(cell + vec2(1.0, 0.0)), share.x);
	float far = mix(blotch(cell + vec2(0.0, 1.0)), blotch(cell + 1.0), share.x);
	return (mix(near, far, share.y) - 0.5) * (1.0 - smoothstep(0.4, 1.5, length(fwidth(at))));
}

void vertex() {
	place = (MODEL_MATRIX * vec4(VERTEX, 1.0)).xyz;
}

void fragment() {
	vec2 at = place.xz * grain;
	ALBEDO = colour * (1.0 + contrast * (2.0 * mottle(at) + mottle(at * 0.17)));
	ROUGHNESS = 0.9;
}
