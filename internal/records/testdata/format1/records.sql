-- A database of schema version 1, for SQLite and PostgreSQL. Never change this file.
CREATE TABLE gaugebench (version INTEGER NOT NULL, identity TEXT NOT NULL, server TEXT NOT NULL);
CREATE TABLE records (
	id TEXT PRIMARY KEY, started_us BIGINT NOT NULL, seconds DOUBLE PRECISION NOT NULL,
	rom TEXT NOT NULL, serial TEXT NOT NULL, lot TEXT NOT NULL, operator TEXT NOT NULL,
	station TEXT NOT NULL, fixture TEXT NOT NULL, recipe TEXT NOT NULL, recipe_hash TEXT NOT NULL,
	tool TEXT NOT NULL, simulated BOOLEAN NOT NULL, eeprom_before TEXT NOT NULL, eeprom_after TEXT NOT NULL,
	measurements TEXT NOT NULL, outcome TEXT NOT NULL, cause TEXT NOT NULL, reason TEXT NOT NULL,
	attempt INTEGER NOT NULL, serial_key TEXT NOT NULL, lot_key TEXT NOT NULL, words TEXT NOT NULL,
	unsent BOOLEAN NOT NULL
);
CREATE INDEX records_time ON records (started_us, id);
CREATE INDEX records_rom ON records (rom, started_us, id);
CREATE INDEX records_serial ON records (serial_key, started_us, id);
CREATE INDEX records_lot ON records (lot_key, started_us, id);
CREATE INDEX records_outbox ON records (started_us) WHERE unsent;
CREATE TABLE serials (
	simulated BOOLEAN NOT NULL, serial_key TEXT NOT NULL, serial TEXT NOT NULL,
	rom TEXT NOT NULL DEFAULT '', given_us BIGINT NOT NULL DEFAULT 0,
	holder TEXT NOT NULL DEFAULT '', pattern TEXT NOT NULL DEFAULT '', number BIGINT NOT NULL DEFAULT 0,
	unsent BOOLEAN NOT NULL DEFAULT FALSE, clash TEXT NOT NULL DEFAULT '',
	PRIMARY KEY (serial_key, simulated)
);
CREATE INDEX serials_rom ON serials (rom, holder, pattern, number);
CREATE INDEX serials_outbox ON serials (serial_key) WHERE unsent;
CREATE TABLE counters (pattern TEXT PRIMARY KEY, next BIGINT NOT NULL);
INSERT INTO gaugebench VALUES (1, 'FROZEN', '');
INSERT INTO records VALUES ('0123456789abcdef01234567', 1772438400000000, 31.5, '32-FB-0F-12-00-00-00-B4', 'SN00001', 'L1', 'Ana',
	'bench-1', '1', 'pack', 'c0ffee', '0.1.0', FALSE, '00', 'FF',
	'[{"name":"gain","unit":"","low":0.9,"high":1.1,"passed":true,"value":1.01}]', 'pass', '', '', 1, 'SN00001', 'L1', 'SN00001', FALSE);
INSERT INTO serials VALUES (FALSE, 'SN00001', 'SN00001', '32-FB-0F-12-00-00-00-B4', 1, '', '"SN" 5 "" 1 false', 1, FALSE, '');
INSERT INTO counters VALUES ('"SN" 5 "" 1 false', 2);
