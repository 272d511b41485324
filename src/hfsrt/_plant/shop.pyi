from hfsrt.forms.plant import PlantForm

class Shop:
    count: int
    width: int
    size: int
    stages: int
    machines: int
    visits: int
    plan_size: int
    horizon: int
    def __init__(self, form: PlantForm) -> None: ...
