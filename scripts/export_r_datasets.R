# Writes the series in data/ that come from R's datasets package. Run it from the project root.
series <- list(
  air_passengers = AirPassengers, co2 = co2, lake_huron = LakeHuron, lh = lh, lynx = lynx,
  nile_flow = Nile, presidents = presidents, sunspots = sunspot.year, treering = treering,
  us_accidental_deaths = USAccDeaths
)
for (name in names(series)) {
  x <- series[[name]]
  months <- round(12 * c(time(x)))
  time <- months %/% 12
  if (frequency(x) > 1) time <- sprintf("%d-%02d-01", time, months %% 12 + 1)
  table <- data.frame(time = time, value = c(x))
  write.csv(table, file.path("data", paste0(name, ".csv")), row.names = FALSE, quote = FALSE)
}
