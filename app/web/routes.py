def install(app):
    pass


def error_page(*a):
    return None
