-- The R-tree extension for one table. The triggers keep it true when a GIS edits the table.
CREATE VIRTUAL TABLE {index} USING rtree(id, minx, maxx, miny, maxy);

INSERT INTO gpkg_extensions VALUES (
    '{table}', 'geom', 'gpkg_rtree_index',
    'http://www.geopackage.org/spec130/#extension_rtree', 'write-only'
);

CREATE TRIGGER {index}_insert AFTER INSERT ON {table} WHEN {has_shape}
BEGIN {add_new}; END;

CREATE TRIGGER {index}_update1 AFTER UPDATE OF geom ON {table} WHEN OLD.fid = NEW.fid AND {has_shape}
BEGIN {add_new}; END;

CREATE TRIGGER {index}_update2 AFTER UPDATE OF geom ON {table} WHEN OLD.fid = NEW.fid AND NOT {has_shape}
BEGIN DELETE FROM {index} WHERE id = OLD.fid; END;

CREATE TRIGGER {index}_update3 AFTER UPDATE ON {table} WHEN OLD.fid != NEW.fid AND {has_shape}
BEGIN DELETE FROM {index} WHERE id = OLD.fid; {add_new}; END;

CREATE TRIGGER {index}_update4 AFTER UPDATE ON {table} WHEN OLD.fid != NEW.fid AND NOT {has_shape}
BEGIN DELETE FROM {index} WHERE id IN (OLD.fid, NEW.fid); END;

CREATE TRIGGER {index}_delete AFTER DELETE ON {table} WHEN OLD.geom NOT NULL
BEGIN DELETE FROM {index} WHERE id = OLD.fid; END;
