package policy

import _ "embed"

// Example is a commented policy file, for users to start from.
//
//go:embed example.toml
var Example []byte
