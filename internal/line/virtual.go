package line

import (
	"context"
	"time"

	"github.com/gaugebench/gaugebench/internal/clock"
	"github.com/gaugebench/gaugebench/internal/rig"
	"github.com/gaugebench/gaugebench/internal/station"
	"github.com/gaugebench/gaugebench/onewire"
)

// runVirtual works on the rig. Every run has the same packs, so a second one in
// the same data folder is rework.
func runVirtual(ctx context.Context, cfg Config) (Totals, error) {
	const seed, faulty = 1, 0.15
	tray := rig.NewTray(clock.NewShared(time.Now(), cfg.Request.Speed), max(1, cfg.Fixtures))
	e, err := onTray(ctx, cfg, tray, &rig.Assembler{Model: cfg.Recipe.Cell.Model, Seed: seed, Faulty: faulty})
	if err != nil {
		return Totals{}, err
	}
	return e.run(ctx)
}

// onTray returns a line at which a virtual assembler stands.
func onTray(ctx context.Context, cfg Config, tray *rig.Tray, assembler *rig.Assembler) (*engine, error) {
	bench, err := station.OnTray(ctx, tray, cfg.Recipe.Cell.Model, cfg.Request)
	if err != nil {
		return nil, err
	}
	e := newEngine(cfg, bench)
	for i, nest := range tray.Nests {
		e.helpers = append(e.helpers, func(ctx context.Context) {
			assembler.Tend(ctx, nest, func() bool {
				shown := e.shown(i)
				if shown.State == NeedsScan && cfg.Scans == nil {
					e.deal(Scan{shown.Name, cfg.Recipe.serial.sample(int64(nest.Pack.ROM()>>8&0xFFFFFFFF) + tray.Clock.Now().Unix())})
				}
				return shown.State.IsVerdict() && (shown.ROM == "" || shown.ROM == onewire.FormatROM(nest.Pack.ROM()))
			})
		})
	}
	return e, nil
}
