package report

import (
	"encoding/json"
	"math"

	"github.com/gaugebench/gaugebench/internal/runlog"
	"github.com/gaugebench/gaugebench/internal/units"
)

// ResultFormat is the version of Summary and Comparison as JSON.
const ResultFormat = 1

// Summary is a run's result as other programs get it. A nil figure is unknown.
type Summary struct {
	Format int           `json:"format"`
	Name   string        `json:"name"`
	Origin runlog.Origin `json:"origin"`
	// Simulated is true for the virtual rig and for a replay: in both, no real
	// gauge gave these readings.
	Simulated bool           `json:"simulated"`
	ROM       Optional       `json:"rom"`
	Cell      Optional       `json:"cell"`
	Verdict   runlog.Outcome `json:"verdict"`
	Reason    Optional       `json:"reason"`
	Seconds   *float64       `json:"duration_s"`
	// Model names the lifetime model that is scored beside the gauge.
	Model Optional `json:"model"`
	Promise

	Folder string `json:"run"`
	Log    string `json:"log"`
	Report string `json:"report"`

	Discharges []Discharge    `json:"discharges"`
	Checks     []runlog.Check `json:"checks"`
	Notes      []string       `json:"notes"`

	Gaps []Gap `json:"gaps"`
	// Flags are those that the gauge showed at any time, by ds2780.Status.Names.
	Flags []string `json:"flags"`

	// A list that is shorter than its count has lost its middle.
	Steps           []Step       `json:"steps"`
	StepCount       int          `json:"step_count"`
	Cycles          []Cycle      `json:"cycles"`
	CycleCount      int          `json:"cycle_count"`
	Jumps           []Jump       `json:"acr_jumps"`
	JumpCount       int          `json:"acr_jump_count"`
	FlagChanges     []FlagChange `json:"flag_changes"`
	FlagChangeCount int          `json:"flag_change_count"`
}

// Discharge is what the pack delivered in one discharge, and how well the gauge
// foretold it. A positive error means that the gauge promised too much.
type Discharge struct {
	Start         float64  `json:"start_s"`
	Seconds       float64  `json:"duration_s"`
	MilliAmpHours *float64 `json:"mah"`
	WattHours     *float64 `json:"wh"`
	EndVolts      *float64 `json:"end_v"`
	MeanMilliAmps *float64 `json:"mean_current_ma"` // negative, as it leaves the pack
	MeanCelsius   *float64 `json:"mean_temp_c"`
	ReachedCutoff bool     `json:"reached_cutoff"`
	// TempRise is the highest temperature less the first.
	TempRise *float64 `json:"temp_rise_c"`
	// ASEnd is the gauge's last age scalar, in percent.
	ASEnd *float64 `json:"as_end_pct"`
	// GapMAh is the charge that gaps may hide. It is in no other figure.
	GapMAh float64 `json:"gap_mah"`

	// Unscored says why the errors below are unknown. It is empty if they are known.
	Unscored Optional `json:"unscored_reason"`

	// Means are of the absolute error, weighted by time. A worst error keeps its sign.
	SOCErrorMean       *float64 `json:"soc_error_mean_pct"`
	SOCErrorWorst      *float64 `json:"soc_error_worst_pct"`
	PredictedLifetime  *float64 `json:"predicted_lifetime_s"`
	LifetimeErrorStart *float64 `json:"lifetime_error_start_pct"`
	LifetimeErrorMean  *float64 `json:"lifetime_error_mean_pct"`
	LifetimeErrorWorst *float64 `json:"lifetime_error_worst_pct"`
	ModelScore

	// EmptyEarly is how long before the end RARC first read 0. If it never did,
	// RARCAtEnd tells how much the gauge still promised.
	EmptyEarly *float64 `json:"empty_early_s"`
	RARCAtEnd  *float64 `json:"rarc_end_pct"`

	Checkpoints []Checkpoint `json:"checkpoints"`
}

// Checkpoint is the first gauge reading after a share of the discharge's time.
type Checkpoint struct {
	Percent       int      `json:"at_pct"`
	Elapsed       *float64 `json:"elapsed_s"`
	TrueSOC       *float64 `json:"true_soc_pct"`
	RARC          *float64 `json:"rarc_pct"`
	SOCError      *float64 `json:"soc_error_pct"`
	TrueLeft      *float64 `json:"true_left_s"`
	PredictedLeft *float64 `json:"predicted_left_s"`
	LifetimeError *float64 `json:"lifetime_error_pct"`
	ModelLeft     *float64 `json:"model_left_s"`
	ModelError    *float64 `json:"model_lifetime_error_pct"`
}

// Optional is text that is null in JSON when it is empty.
type Optional string

// MarshalJSON implements json.Marshaler.
func (o Optional) MarshalJSON() ([]byte, error) {
	if o == "" {
		return []byte("null"), nil
	}
	return json.Marshal(string(o))
}

// Decimals kept in the summary.
const (
	secondDecimals  = 1
	percentDecimals = 2
)

// figure rounds x for the summary, or gives nil if it is not a number.
func figure(x float64, decimals int) *float64 {
	rounded := units.Round(x, decimals)
	if math.IsNaN(rounded) || math.IsInf(rounded, 0) {
		return nil
	}
	return &rounded
}
