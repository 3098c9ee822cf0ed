-- Before there were tiles, every transform was dense.
update signals set transform = 'dense', energy_covered = 1
where transform is null
