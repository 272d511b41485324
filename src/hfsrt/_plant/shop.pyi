from hfsrt.model.plant_form import PlantForm

class Shop:
    count: int
    stages: int
    size: int
    cap: int
    def __init__(self, form: PlantForm) -> None: ...
