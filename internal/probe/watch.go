package probe

import (
	"errors"
	"slices"
	"time"

	periph "periph.io/x/conn/v3/onewire"
)

const (
	// patience is how long a faulty bus is put up with. An empty one is no fault.
	patience = 3 * time.Second
	// searchEvery holds while all is well. A search takes seconds on a passive adapter.
	searchEvery = 10 * time.Second
)

// Snapshot is the bus at one moment.
type Snapshot struct {
	At         time.Time
	Devices    []Device
	Came, Went []periph.Address
}

// Watcher follows chips as they come and go.
type Watcher struct {
	Probe
	present     []periph.Address
	faultySince time.Time
	searched    time.Time
}

// Look searches the bus and reads what is there. A passing fault gives devices
// with no readings; a lasting one, or a failed adapter, gives an error.
func (w *Watcher) Look() (Snapshot, error) {
	s := Snapshot{At: w.Clock.Now()}
	if len(w.present) > 0 && !w.Faulty() && s.At.Sub(w.searched) < searchEvery {
		if devices, complete := w.readAll(); complete {
			s.Devices = devices
			return s, nil
		}
	}
	w.searched = s.At
	roms, err := w.Bus.Search(false)
	var nobody periph.NoDevicesError
	var noise periph.BusError
	switch {
	case err == nil || errors.As(err, &nobody) && nobody.NoDevices():
		w.faultySince = time.Time{}
	case !errors.As(err, &noise) || !w.faultySince.IsZero() && s.At.Sub(w.faultySince) >= patience:
		return s, err
	default:
		if w.faultySince.IsZero() {
			w.faultySince = s.At
		}
		for _, rom := range w.present {
			s.Devices = append(s.Devices, Device{ROM: rom})
		}
		return s, nil
	}
	roms = slices.DeleteFunc(roms, func(rom periph.Address) bool { return w.ROM != 0 && rom != w.ROM })
	gaugesFirst(roms)
	s.Came, s.Went = missingFrom(w.present, roms), missingFrom(roms, w.present)
	for _, rom := range s.Went {
		delete(w.gauges, rom) // it may come back with another RSNSP
	}
	w.present = roms
	s.Devices, _ = w.readAll() // a gap; if the cause lasts, the next search meets it
	return s, nil
}

func (w *Watcher) readAll() (devices []Device, complete bool) {
	complete = true
	for _, rom := range w.present {
		device, err := w.Read(rom)
		devices, complete = append(devices, device), complete && err == nil
	}
	return devices, complete
}

// Faulty reports that the last look met a fault, so the next should come soon.
func (w *Watcher) Faulty() bool { return !w.faultySince.IsZero() }

func missingFrom(list, roms []periph.Address) []periph.Address {
	return slices.DeleteFunc(slices.Clone(roms), func(rom periph.Address) bool { return slices.Contains(list, rom) })
}

// Unprogrammed says of each gauge among roms whether it lacks a valid cell model.
func (w *Watcher) Unprogrammed(roms []periph.Address) map[periph.Address]bool {
	blank := map[periph.Address]bool{}
	for _, rom := range roms {
		if gauge := w.gauges[rom]; gauge != nil {
			if memory, err := gauge.Shadow(); err == nil {
				_, err = memory.Params.Model().Decode(w.SenseResistor)
				blank[rom] = err != nil
			}
		}
	}
	return blank
}
