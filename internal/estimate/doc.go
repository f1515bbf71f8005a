// Package estimate turns windows into results, with any of the models.
//
// An [Estimator] belongs to one series and one run. It builds each window's problem, solves it, and derives
// the tables, the fit on fitted and withheld loops, and the warnings. What it carries from window to window
// is a warm start, recent penetrations and, for the routes model, a history of samples. Only final windows
// change the last two, and a window never uses what came after its start.
package estimate
