package main

import "github.com/spf13/cobra"

// quantity is a flag that carries its unit, such as --current 30mA.
type quantity[T any] struct {
	value *T
	parse func(string) (T, error)
	text  string
	kind  string
}

func (q *quantity[T]) String() string { return q.text }
func (q *quantity[T]) Type() string   { return q.kind }

func (q *quantity[T]) Set(s string) error {
	v, err := q.parse(s)
	if err == nil {
		*q.value, q.text = v, s
	}
	return err
}

// quantityFlag adds a flag. preset is its default as typed, or empty.
func quantityFlag[T any](cmd *cobra.Command, value *T, parse func(string) (T, error), name, preset, usage string) {
	q := &quantity[T]{value: value, parse: parse, kind: "quantity"}
	if preset != "" {
		if err := q.Set(preset); err != nil {
			panic(err)
		}
	}
	cmd.Flags().Var(q, name, usage)
}
