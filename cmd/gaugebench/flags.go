package main

import (
	"errors"

	"github.com/spf13/cobra"
)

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

// quantitiesFlag adds a flag that is given once for each value. A comma cannot
// part them, since it may be a decimal one.
func quantitiesFlag[T any](cmd *cobra.Command, values *[]T, parse func(string) (T, error), name, usage string) {
	quantityFlag(cmd, values, func(s string) ([]T, error) {
		v, err := parse(s)
		return append(*values, v), err
	}, name, "", usage)
}

// positive makes a parser refuse zero and less.
func positive[T ~int64 | ~float64](parse func(string) (T, error)) func(string) (T, error) {
	return func(s string) (T, error) {
		v, err := parse(s)
		if err == nil && v <= 0 {
			err = errors.New("it must be above zero")
		}
		return v, err
	}
}
