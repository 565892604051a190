"""The top menu. Each item is a module of its own, loaded only when it is chosen."""

MENUS = "log_menu listening_menu region_menu station_menu settings_menu service_menu"
# The title, then the items
KOREAN = "메뉴|경보 기록|라디오|내 지역|경보 방송국|설정|점검"
ENGLISH = "Menu|Alert log|Radio|My regions|Alert stations|Settings|Service"
