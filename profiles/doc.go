// Package profiles reads the files that users write: cell profiles, stations
// and test scripts. All are TOML; docs/files.md is their reference.
//
// What a loader returns has been validated: a cell fits the gauge, and every
// step of a script has an end and stays within the script's limits. An error
// lists all the problems found, one to a line, as "file:line: key: cause; remedy".
package profiles
