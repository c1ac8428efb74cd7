// Two half discs of radius 1, joined by a square.
Point(1) = {-1, -1, 0}; Point(2) = {1, -1, 0}; Point(3) = {2, 0, 0}; Point(4) = {1, 1, 0};
Point(5) = {-1, 1, 0};  Point(6) = {-2, 0, 0}; Point(7) = {1, 0, 0}; Point(8) = {-1, 0, 0};
Line(1) = {1, 2}; Circle(2) = {2, 7, 3}; Circle(3) = {3, 7, 4};
Line(4) = {4, 5}; Circle(5) = {5, 8, 6}; Circle(6) = {6, 8, 1};
Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
Physical Surface("table") = {1}; Physical Curve("wall") = {1:6};
Mesh.MeshSizeMax = 0.07;
