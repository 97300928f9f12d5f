// Package agreement holds the tests that compare package impl with real servers.
//
// They stand apart because go mod tidy records what the tests of an imported package
// need, and these need a driver and containers.
package agreement
