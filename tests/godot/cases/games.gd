extends "res://visitor.gd"
## A bot plays one of the demo's games for two minutes. It knows only what its two ears hear, or
## else acts at random.

var random = RandomNumberGenerator.new()
var loudest = -200.0


func run():
	await enter(options.scene)
	app.random.seed = int(options.seed)
	random.seed = int(options.seed) + 100
	facts.merge({"points": 0, "losses": 0, "restarts": 0, "threats": []})
	var before = [0, 3]
	var keep_count = func():
		facts.points += int(app.score > before[0])
		facts.losses += int(app.lives < before[1])
		facts.restarts += int(app.lives > before[1])
		before.assign([app.score, app.lives])
	physics_frame.connect(keep_count)
	while now() < 120:
		await call(options.scene + ("_by_ear" if options.by_ear else "_at_random"))
	physics_frame.disconnect(keep_count)


## Turns toward the louder ear, and sprays when both are alike and the whine is near.
func mosquitoes_by_ear():
	var ears = await listen(0.1)
	var balance = ears[0] - ears[1]
	visitor.rotate_y(clampf(0.045 * balance, -0.5, 0.5))
	if absf(balance) < 2 and ears[0] > -68:
		tap(KEY_SPACE)
		await wait(0.7)


func mosquitoes_at_random():
	visitor.rotate_y(random.randf_range(-PI, PI))
	tap(KEY_SPACE)
	await wait(0.75)


## Crosses when the level has just fallen from its peak.
func crossing_by_ear():
	var level = (await listen(0.1)).max()
	loudest = maxf(loudest - 0.3, level)
	for car in app.get_node("Traffic").get_children() if now() < 10 else []:
		var is_coming = car.to_local(visitor.position).x > 0
		if absf(absf(car.position.x) - 12) < 1 and app.crossed == 0:
			var values = [car.get_node("Motor").volume_db, car.get_node("ToPlayer").doppler]
			facts.threats.append([is_coming and car.position.z > -3] + values)
	if level < loudest - 12 and loudest > -58:
		tap(KEY_SPACE)
		await wait(2.6)
		loudest = -200.0


func crossing_at_random():
	await wait(random.randf_range(0, 4))
	tap(KEY_SPACE)
	await wait(2.6)
