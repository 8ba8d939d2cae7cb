package ds2780

import "encoding/binary"

// Family is the first ROM byte of a DS2780. The DS2784 and DS2788 share it.
const Family = 0x32

// Function commands. Each follows a reset and Match ROM.
const (
	cmdRead   = 0x69
	cmdWrite  = 0x6C
	cmdCopy   = 0x48
	cmdLock   = 0x6A
	cmdRecall = 0xB8 // zeroes the cycle counter of a DS2436, hence always Match ROM
)

// Addresses. Pairs are stored most significant byte first.
const (
	regStatus      = 0x01
	regRAAC        = 0x02
	regRSAC        = 0x04
	regRARC        = 0x06
	regRSRC        = 0x07
	regAverage     = 0x08
	regTemperature = 0x0A
	regVoltage     = 0x0C
	regCurrent     = 0x0E
	regACR         = 0x10
	regACRL        = 0x12
	regAge         = 0x14
	regSpecial     = 0x15
	regFull        = 0x16
	regActiveEmpty = 0x18
	regStandby     = 0x1A
	regResultsEnd  = 0x1C
	regEEPROM      = 0x1F
	regUser        = 0x20
	regUserEnd     = 0x30

	regControl       = 0x60
	regBias          = 0x61 // AB
	regRated         = 0x62 // AC
	regFullVoltage   = 0x64 // VCHG
	regFullCurrent   = 0x65 // IMIN
	regEmptyVoltage  = 0x66 // VAE
	regEmptyCurrent  = 0x67 // IAE
	regEmpty40       = 0x68 // AE40
	regConductance   = 0x69 // RSNSP
	regFull40        = 0x6A
	regFullSlopes    = 0x6C // four each, hottest first
	regActiveSlopes  = 0x70
	regStandbySlopes = 0x74
	regGain          = 0x78 // RSGAIN
	regTempco        = 0x7A // RSTC
	regFactoryGain   = 0x7B // from here on relatives keep other things: never written
	regParamsEnd     = 0x7D
)

// Bits of the EEPROM register.
const (
	bitUserLocked   = 1 << 0
	bitParamsLocked = 1 << 1
	bitLockArmed    = 1 << 6
	bitCopying      = 1 << 7
)

// The worth of one count. Currents and charges are voltages across the sense
// resistor.
const (
	voltageStep      = 4.88e-3   // V
	temperatureStep  = 0.125     // °C
	currentStep      = 1.5625e-6 // V
	chargeStep       = 6.25e-6   // Vh
	capacityStep     = 1.6       // mAh, for a sense resistor of 1/RSNSP
	thresholdStep    = 19.52e-3  // V: VCHG and VAE
	fullCurrentStep  = 50e-6     // V: IMIN
	emptyCurrentStep = 200e-6    // V: IAE
	tempcoStep       = 30.5      // ppm/°C
	ageStep          = 1.0 / 128
	curveStep        = 1.0 / (1 << 14) // of FULL40; slopes are this per °C
	empty40Step      = 1.0 / (1 << 10) // of FULL40
)

func word(b []byte) uint16       { return binary.BigEndian.Uint16(b) }
func putWord(b []byte, v uint16) { binary.BigEndian.PutUint16(b, v) }
