// Package examples holds adapters for engines from npm, and their tests.
package examples
