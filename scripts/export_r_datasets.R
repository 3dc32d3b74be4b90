# Writes the series in data/ that come from R's datasets package. Run it from the project root.
series <- list(
  lake_huron = LakeHuron, lh = lh, lynx = lynx,
  nile_flow = Nile, sunspots = sunspot.year, treering = treering
)
for (name in names(series)) {
  table <- data.frame(time = round(c(time(series[[name]]))), value = c(series[[name]]))
  write.csv(table, file.path("data", paste0(name, ".csv")), row.names = FALSE, quote = FALSE)
}
