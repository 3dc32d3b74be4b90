# Writes data/nile_minima.csv from Debian's r-cran-waveslim. Run it in the project root.
data(nile, package = "waveslim")
write.csv(data.frame(time = c(time(nile)), value = c(nile)), "data/nile_minima.csv",
          row.names = FALSE, quote = FALSE)
