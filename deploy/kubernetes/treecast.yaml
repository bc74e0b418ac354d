# The bundled example's settings. Replace them with your own.
brokers: kafka:9092
levels: Domain/Sector/Industry
frequency: month
horizon: 6
season: 1
duplicates: replace
shardBy: [Domain, Sector]
