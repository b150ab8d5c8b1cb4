//! Rolling terrain on an uneven grid, as a list of triangles with their normals.

use fastrand::Rng;

use crate::types::{Triangle, Vector};

const CELLS: usize = 250;

pub fn generate() -> Vec<Triangle> {
    let mut rng = Rng::with_seed(2);
    let mut vertex = |row: usize, column: usize| {
        let x = (column as f32 + rng.f32() * 0.6) * 0.8 - 100.0;
        let y = (row as f32 + rng.f32() * 0.6) * 0.8 - 100.0;
        let z = 12.0 * (x / 31.0).sin() * (y / 23.0).cos() + 2.5 * ((x + y) / 7.0).sin() + rng.f32() * 0.2;
        Vector { x, y, z }
    };
    let grid: Vec<Vec<_>> = (0..=CELLS).map(|row| (0..=CELLS).map(|column| vertex(row, column)).collect()).collect();
    let mut triangles = Vec::with_capacity(2 * CELLS * CELLS);
    for rows in grid.windows(2) {
        for (near, far) in rows[0].windows(2).zip(rows[1].windows(2)) {
            triangles.push(triangle(near[0], near[1], far[0]));
            triangles.push(triangle(near[1], far[1], far[0]));
        }
    }
    triangles
}

fn triangle(a: Vector, b: Vector, c: Vector) -> Triangle {
    let [u, v] = [b, c].map(|to| Vector { x: to.x - a.x, y: to.y - a.y, z: to.z - a.z });
    let (x, y, z) = (u.y * v.z - u.z * v.y, u.z * v.x - u.x * v.z, u.x * v.y - u.y * v.x);
    let length = (x * x + y * y + z * z).sqrt();
    Triangle { a, b, c, normal: Vector { x: x / length, y: y / length, z: z / length } }
}
