package main

import "testing"

const fifteenHours = "format = 1\ndevice = 'ecg-node'\ncapacity = '140 mAh'\nlevels = ['lifetime > 15 h']\n"

func TestPlanningAndManagingByAPolicy(t *testing.T) {
	u := newUser(t)
	policy := u.file("p.toml", fifteenHours)
	u.json(0, "check", policy).is("kind", "policy")
	u.json(0, "plan", "policy", policy).is("state.rate", "500 Hz").near("lifetime_s", 140/8.91*3600, 1).is("alert", nil)
	u.run(0, "plan", "policy", u.file("p.toml", "format = 1\ndevice = 'ecg-node'\nlevels = ['lifetime > 2 d']"), "--cell", "lishen-sp0405ac").says("ALERT", "7.02 mA")
	u.run(2, "manage", policy, "--station", "sim").says("eeprom write")
	u.run(0, "eeprom", "write", "lishen-sp0405ac", "--bus", "sim", "--yes")
	u.run(0, "manage", policy, "--station", "sim", "--duration", "10 min", "--extra-load", "1mA").says("lifetime > 15 h", "decisions.jsonl")
	u.run(0, "manage", policy, "--station", "sim", "--dry-run").says("Learned before")
	u.run(2, "manage", policy, "--station", "sim", "--command", "no such program").says("--arg")
}
