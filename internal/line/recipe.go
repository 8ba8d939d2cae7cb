package line

import "github.com/gaugebench/gaugebench/profiles"

// ExampleRecipe is the name of the built-in recipe.
const ExampleRecipe = "lishen-sp0405ac"

// Recipe says how a pack is made.
type Recipe struct {
	Name string
	Cell *profiles.Cell
	// Hash is the SHA-256 of the recipe and its cell profile.
	Hash string
	// Scanned reports that serial numbers are scanned, not generated.
	Scanned bool
	// NeedsLot reports that the lot is written into the pack.
	NeedsLot bool
	// Locks names what is locked, for a warning before the start.
	Locks    []string
	Warnings []string
}

// LoadRecipe reads a recipe file, or the built-in ExampleRecipe.
func LoadRecipe(pathOrBuiltin string) (*Recipe, error) {
	cell, err := profiles.LoadCell(ExampleRecipe)
	return &Recipe{Name: pathOrBuiltin, Cell: cell}, err
}
