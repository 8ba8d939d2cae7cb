package main

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/gaugebench/gaugebench/internal/fault"
	"github.com/gaugebench/gaugebench/internal/units"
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

// converted makes a parser give the plain number that arithmetic needs.
func converted[T any](parse func(string) (T, error), convert func(T) float64) func(string) (float64, error) {
	return func(s string) (float64, error) {
		v, err := parse(s)
		return convert(v), err
	}
}

// temperatureFlag adds --temperature, which is NaN until it is given.
func temperatureFlag(cmd *cobra.Command, celsius *float64, usage string) {
	*celsius = math.NaN()
	quantityFlag(cmd, celsius, converted(units.ParseTemperature, units.Celsius), "temperature", "", usage)
}

// someLogs accepts the files of a model command.
func someLogs(cmd *cobra.Command, args []string) error {
	const most = 1000
	if len(args) > most {
		return fault.Inputf("%d files are more than the limit of %d; give fewer at a time", len(args), most)
	}
	return between(1, most)(cmd, args)
}
