# Refit each row of counts.txt, from the rates in start.txt. Prints the seconds that the fits took.
library(TMB)
if (!file.exists(dynlib("brownie"))) invisible(compile("brownie.cpp", "-O2"))
dyn.load(dynlib("brownie"))
released <- scan("released.txt", quiet = TRUE)
start <- qlogis(scan("start.txt", quiet = TRUE))
counts <- as.matrix(read.table("counts.txt"))
matrices <- lapply(seq_len(nrow(counts)), function(k) matrix(counts[k, ], length(released), byrow = TRUE))
model <- MakeADFun(
  list(released = released, recoveries = matrices[[1]]),
  list(logit_S = head(start, -1), logit_f = tail(start, 1)),
  DLL = "brownie", silent = TRUE
)
refit <- function(recoveries) {
  model$env$data$recoveries <- recoveries
  nlminb(start, model$fn, model$gr)$par
}
invisible(lapply(head(matrices, 100), refit))
seconds <- system.time(fits <- vapply(matrices, refit, start))[["elapsed"]]
write.table(plogis(t(fits)), "fits.txt", row.names = FALSE, col.names = FALSE)
cat("\n", seconds, "\n")
