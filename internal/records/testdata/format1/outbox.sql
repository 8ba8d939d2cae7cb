-- What a station of schema version 1 holds for its server, on top of records.sql. Never change this file.
INSERT INTO records VALUES ('89abcdef0123456789abcdef', 1772438460000000, 30.5, '32-31-D8-E5-F6-53-4D-D9', 'SN00007', 'L1', 'Ana',
	'bench-1', '1', 'pack', 'c0ffee', '0.1.0', FALSE, '00', 'FF', '[]', 'fail', 'self-test', 'too cold', 1, 'SN00007', 'L1', 'SN00007', TRUE);
INSERT INTO serials VALUES (FALSE, 'SN00007', 'SN00007', '32-31-D8-E5-F6-53-4D-D9', 2, '', '"SN" 5 "" 1 false', 7, TRUE, '');
