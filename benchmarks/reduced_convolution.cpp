// CGAL's Minkowski sum of two polygons with holes, by reduced convolution.
//
// Reads two polygons, each as its number of rings and then the rings, outline first. A ring is its number of corners
// and then their coordinates. Prints the processor seconds of the sum alone, and the corners and area of the result.

#include <CGAL/Exact_predicates_exact_constructions_kernel.h>
#include <CGAL/minkowski_sum_2.h>

#include <ctime>
#include <iostream>

using Kernel = CGAL::Exact_predicates_exact_constructions_kernel;
using Ring = CGAL::Polygon_2<Kernel>;
using Region = CGAL::Polygon_with_holes_2<Kernel>;

template <class Value> Value next() {
    Value value{};
    std::cin >> value;
    return value;
}

Ring next_ring() {
    Ring ring;
    for (int left = next<int>(); left > 0; --left) ring.push_back({next<double>(), next<double>()});
    return ring;
}

Region next_region() {
    int holes = next<int>() - 1;
    Region region(next_ring());
    while (holes-- > 0) region.add_hole(next_ring());
    return region;
}

int main() {
    const Region shape = next_region(), tool = next_region();
    const std::clock_t start = std::clock();
    const Region sum = CGAL::minkowski_sum_by_reduced_convolution_2(shape, tool);
    const double seconds = double(std::clock() - start) / CLOCKS_PER_SEC;

    std::size_t corners = sum.outer_boundary().size();
    double area = CGAL::to_double(sum.outer_boundary().area());
    for (const Ring& hole : sum.holes()) {
        corners += hole.size();
        area += CGAL::to_double(hole.area());
    }
    std::cout.precision(12);
    std::cout << seconds << ' ' << corners << ' ' << area << '\n';
}
