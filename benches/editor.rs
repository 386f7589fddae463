fn main() -> Result<(), Box<dyn std::error::Error>> {
    sineswarm::editor_benchmark()
}
